"""Users' files to a checked study."""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.ingest.pipeline import import_study
    from lanewise.ingest.update import update_study
else:
    __getattr__, __dir__ = import_lazily(__name__)
