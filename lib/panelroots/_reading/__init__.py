"""Read panels from files as people save them."""
