"""Users' files to a checked study."""

from lanewise.ingest.pipeline import import_study

__all__ = ["import_study"]
