"""Slow versions of the statistics, in the papers' notation, and what the tests share."""
