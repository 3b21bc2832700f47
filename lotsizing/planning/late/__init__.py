"""The least lateness, and the problem that has a plan once it is allowed."""
