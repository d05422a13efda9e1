"""What planners keep in a study. These use both the store and the jobs."""
