"""Studies and plans, and the study folder that holds one."""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.study.checks import list_opportunities, read_amounts
    from lanewise.study.folder import load, save
    from lanewise.study.model import Plan, Study, build_study
    from lanewise.study.riders import Rider
    from lanewise.study.settings import MEASURES, ORIGIN_WEIGHTS, Settings
else:
    __getattr__, __dir__ = import_lazily(__name__)
