"""Lanewise: which bike lanes to build next."""

from lanewise.errors import LanewiseError, PlanError, StudyError
from lanewise.study import Plan, Study, load, save

__all__ = ["LanewiseError", "Plan", "PlanError", "Study", "StudyError", "load", "save"]
