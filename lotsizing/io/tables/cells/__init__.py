"""Stage 3: parse all the cells into arrays, and group the records by their key."""
