"""Check and align panels, and load the book's data sets."""
