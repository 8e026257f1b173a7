"""What a page of the book is furnished with: its link to the build, scores, figures and tables."""
