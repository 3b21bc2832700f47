"""The solvers, behind one `solve()`."""
