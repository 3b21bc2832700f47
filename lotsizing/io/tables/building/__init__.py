"""Stage 5: make items and resources of the tables."""
