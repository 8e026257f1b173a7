"""Check and align panels."""
