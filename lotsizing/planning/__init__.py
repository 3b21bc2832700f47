"""What changes a problem before it is solved: last run's orders, and demand that must be late."""
