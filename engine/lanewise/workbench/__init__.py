"""Arguing a plan out: drawing, explaining, comparing and presenting it."""

from lanewise.workbench.present.exports import check_export_path, export_plan
from lanewise.workbench.proposals import Proposal, load_proposal, score_proposal

__all__ = ["Proposal", "check_export_path", "export_plan", "load_proposal", "score_proposal"]
