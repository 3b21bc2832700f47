"""Errors and warnings about a table that has been parsed. Nothing here changes what is read."""
