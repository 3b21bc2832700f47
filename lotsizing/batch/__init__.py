"""Many items at once, on all cores or on a cluster."""
