"""Stage 4: put the periods in order."""
