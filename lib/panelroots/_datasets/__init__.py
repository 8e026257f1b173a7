"""The book's data sets: their downloads, their sources, and the panels spliced from them."""
