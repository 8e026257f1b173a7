"""Run the book's pages with papermill and hand them to Sphinx."""
