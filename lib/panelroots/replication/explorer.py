"""An explorer: controls, and what to show in each of their states, all worked out beforehand.

The site's script only picks among these states. :meth:`.Page.explorer` shows one as a figure.
"""

from .._page.explorer import Axis, Chart, Control, Explorer, Layer, Listing, pick

__all__ = ["Axis", "Chart", "Control", "Explorer", "Layer", "Listing", "pick"]
