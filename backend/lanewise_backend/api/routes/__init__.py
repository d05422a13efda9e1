"""One module for each group of routes under /api/v1."""
