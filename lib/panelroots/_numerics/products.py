"""Matrix products of panels: `panel @ weights` and `panel.mT @ panel`."""

from .._kernels.products import cross_products, mix

__all__ = ["cross_products", "mix"]
