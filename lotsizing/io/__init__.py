"""Files in and out. docs/format.md and docs/tables.md describe them."""
