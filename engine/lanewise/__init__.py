"""Lanewise: which bike lanes to build next."""

from typing import TYPE_CHECKING

from lanewise.lazy import import_lazily

if TYPE_CHECKING:
    from lanewise.access import Headline, Score
    from lanewise.analysis.blockers import find_blockers
    from lanewise.analysis.safety import Safety
    from lanewise.analysis.uncertainty.checks import Check
    from lanewise.errors import LanewiseError, PlanError, StudyError
    from lanewise.ingest import import_study, update_study
    from lanewise.ingest.osm.graph_tags import keep_osmnx_tags
    from lanewise.learn import FEATURES, SAMPLERS
    from lanewise.notebook.appraisal import Appraisal, appraise
    from lanewise.notebook.checks import answer_checks, save_checks
    from lanewise.notebook.comparison import Comparison, compare
    from lanewise.notebook.flows import flows
    from lanewise.notebook.ranking import Ranking, rank
    from lanewise.notebook.reports import save_report
    from lanewise.notebook.routes import find_route
    from lanewise.notebook.safety import assess_safety
    from lanewise.notebook.sensitivity import Sensitivity, sensitivity
    from lanewise.optimize import METHODS, Area, Progress, Result, plan
    from lanewise.optimize.augmented import LeaderProblem, Sampling, Solution, solve_leader
    from lanewise.proposals.plan_files import load_plan
    from lanewise.proposals.scoring import score
    from lanewise.rating import correct, flatten
    from lanewise.study import Plan, Rider, Study, load, save
    from lanewise.study.demo import make_demo_town
else:
    __getattr__, __dir__ = import_lazily(__name__)

__all__ = [
    "FEATURES",
    "METHODS",
    "SAMPLERS",
    "Appraisal",
    "Area",
    "Check",
    "Comparison",
    "Headline",
    "LanewiseError",
    "LeaderProblem",
    "Plan",
    "PlanError",
    "Progress",
    "Ranking",
    "Result",
    "Rider",
    "Safety",
    "Sampling",
    "Score",
    "Sensitivity",
    "Solution",
    "Study",
    "StudyError",
    "answer_checks",
    "appraise",
    "assess_safety",
    "compare",
    "correct",
    "find_blockers",
    "find_route",
    "flatten",
    "flows",
    "import_study",
    "keep_osmnx_tags",
    "load",
    "load_plan",
    "make_demo_town",
    "plan",
    "rank",
    "save",
    "save_checks",
    "save_report",
    "score",
    "sensitivity",
    "solve_leader",
    "update_study",
]
