"""A suite of planning problems on real cities, and the best plan known for each."""
