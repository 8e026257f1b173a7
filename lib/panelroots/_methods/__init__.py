"""The public tests and estimators: check a panel, call the numerics, return a result."""
