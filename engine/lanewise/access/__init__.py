"""Study + Plan -> scores."""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.access.headline import Headline
    from lanewise.access.scoring import Score, prepare_scorer
else:
    __getattr__, __dir__ = import_lazily(__name__)
