"""The page and the server, with real PostGIS, Redis and Chromium."""
