"""Solving a plant: the race between its solvers, the audit, and why it has no plan."""
