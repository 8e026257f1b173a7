"""Seeds, chunks, workers and rejection rates. Nothing here knows of any paper."""
