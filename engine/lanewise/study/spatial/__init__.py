"""A study's streets on the ground, and what is found by where it lies."""
