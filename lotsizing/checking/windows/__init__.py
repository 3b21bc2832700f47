"""The MILP's proof for a long horizon, window by window, with suggestions from the DPs."""
