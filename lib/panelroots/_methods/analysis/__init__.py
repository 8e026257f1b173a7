"""Which tests to run on a panel, and what they mean together."""
