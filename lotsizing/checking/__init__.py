"""Judging answers: solvers against one another, and a user's plan against the optimum."""
