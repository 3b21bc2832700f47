"""Solving a plant: the audit, and why it has no plan."""
