"""Results as pictures, and as a page for a browser."""
