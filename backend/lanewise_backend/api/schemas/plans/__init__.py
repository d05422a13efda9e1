"""What the routes in routes/plans take and give."""
