"""A city by its name or a rectangle, from OpenStreetMap's Nominatim and Overpass services."""
