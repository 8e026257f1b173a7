"""Statistics on arrays of shape (..., T, N). Nothing here knows of pandas."""
