"""Stage 2: give each column its part, by its heading and its first cells."""
