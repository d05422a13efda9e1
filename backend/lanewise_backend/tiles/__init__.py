"""The street network as Mapbox Vector Tiles."""
