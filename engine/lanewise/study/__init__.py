"""Studies and plans, and the study folder that holds one."""

from lanewise.study.checks import list_opportunities, read_amounts
from lanewise.study.folder import load, save
from lanewise.study.model import Plan, Study, build_study
from lanewise.study.settings import MEASURES, ORIGIN_WEIGHTS, Settings

__all__ = [
    "MEASURES",
    "ORIGIN_WEIGHTS",
    "Plan",
    "Settings",
    "Study",
    "build_study",
    "list_opportunities",
    "load",
    "read_amounts",
    "save",
]
