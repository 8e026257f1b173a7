"""A notebook's link to the build: its parameters, its data, and what it shows and reports."""

from .._page.page import BOOK_SEED, Page

__all__ = ["BOOK_SEED", "Page"]
