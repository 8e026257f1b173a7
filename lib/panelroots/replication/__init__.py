"""What the notebooks of the book call."""
