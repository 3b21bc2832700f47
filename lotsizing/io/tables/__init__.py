"""Rows to items: headings, layouts, periods, numbers, buckets and joins."""
