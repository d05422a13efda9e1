"""Maps for print, as SVG. They need no base tiles."""
