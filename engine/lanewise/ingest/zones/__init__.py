"""Zones: read, joined or estimated, then snapped to the streets."""
