"""One HTML file that shows a plan, with no server and no network."""
