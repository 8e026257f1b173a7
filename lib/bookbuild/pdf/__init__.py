"""The built site as one PDF. `making` has the steps in order."""
