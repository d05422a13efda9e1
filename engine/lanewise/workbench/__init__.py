"""Arguing a plan out: drawing, explaining, comparing and presenting it."""
