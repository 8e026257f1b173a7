"""Run every test on one panel, and present the results as text, exports or a page."""
