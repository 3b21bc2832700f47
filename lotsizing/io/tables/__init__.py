"""Rows to items. `pipeline` takes each kind of table in `schemas` through the same stages."""
