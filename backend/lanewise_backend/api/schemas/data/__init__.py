"""What the routes in routes/data take and give."""
