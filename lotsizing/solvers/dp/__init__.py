"""The two exact dynamic programs. docs/algorithms.md explains the method."""
