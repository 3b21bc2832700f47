"""The data, the audit and the results. Nothing here solves."""
