"""The site's slide decks, made from book/slides and the pages of the same build."""
