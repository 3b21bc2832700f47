"""The paper: its instance generator, its stage tables and its experiment."""
