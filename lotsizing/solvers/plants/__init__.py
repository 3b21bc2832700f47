"""The claim of our solvers for a plant, and the reason why a plant has no plan."""
