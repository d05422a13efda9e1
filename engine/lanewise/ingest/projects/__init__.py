"""Candidate projects: grouped from high-stress links, or taken from the city's own layer."""
