"""Stage 1: find each table, and the row or column of its headings."""
