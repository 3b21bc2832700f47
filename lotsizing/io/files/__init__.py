"""Bytes to rows and back: encodings, CSV, workbooks and atomic writes."""
