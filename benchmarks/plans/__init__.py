"""How good plans are, and how much of that is proven."""
