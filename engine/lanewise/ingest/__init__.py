"""Users' files to a checked study."""
