"""Rating traffic stress, from OpenStreetMap tags or an agency's columns."""
