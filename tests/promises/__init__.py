"""What was written against a release still works. `record.py` makes the fixtures."""
