"""What an import did, in words, figures and shapes for the map."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from lanewise.study import Study
from lanewise.words import write_count

MAP_FEATURES = 300  # of each kind, so that the report stays small enough to keep with the study
LISTS = ("warnings", "summary", "notes", "dropped", "features")


@dataclass
class Report:
    """Filled in as the import goes.

    `warnings`, `summary` and `notes` are sentences. `dropped` has a `what`, `why`, `amount` and
    `unit` for everything left out. `features` are GeoJSON, each with a `kind` and a `label`.
    `parts` says what each item of those lists is about, so that an update can keep what holds.
    """

    warnings: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    dropped: list[dict[str, Any]] = field(default_factory=list)
    features: list[dict[str, Any]] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    place_names: list[list[Any]] = field(default_factory=list)  # see study/provenance.py
    left_out: Counter[str] = field(default_factory=Counter)  # population and jobs
    left_out_of_city: Counter[str] = field(default_factory=Counter)  # its part of those, and zones
    parts: dict[str, list[str]] = field(default_factory=lambda: {kind: [] for kind in LISTS})
    finished: set[str] = field(default_factory=set)

    def finish(self, part: str) -> None:
        """File all that was said since the last call under this part, such as "streets"."""
        self.finished.add(part)
        for kind, parts in self.parts.items():
            parts += [part] * (len(getattr(self, kind)) - len(parts))

    def warn(self, sentence: str) -> None:
        """Say, above all else, what looks wrong and what to check before planning."""
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def drop(self, what: str, why: str, amount: float, unit: str = "") -> None:
        """Record that something was left out, if any was."""
        if amount:
            amount = round(float(amount), 3) if unit == "km" else round(amount)
            self.dropped.append({"what": what, "why": why, "amount": amount, "unit": unit})

    def record_left_out(self) -> dict[str, float]:
        """Return what study.json keeps under `left_out`."""
        names = {"residents": "population", "jobs": "jobs", "zones": "zones"}
        return {name: round(self.left_out_of_city[role]) for name, role in names.items()}

    def draw(self, kind: str, shapes: np.ndarray, labels: list[str]) -> None:
        """Put shapes in degrees on the report's map, as many as fit."""
        if len(shapes) > MAP_FEATURES:
            self.notes.append(f"The map has {MAP_FEATURES} of the {len(shapes):,} '{kind}' marks.")
        rounded = shapely.transform(shapes[:MAP_FEATURES], lambda xy: xy.round(5))
        self.features += [
            {
                "type": "Feature",
                "geometry": json.loads(shapely.to_geojson(shape)),
                "properties": {"kind": kind, "label": label},
            }
            for shape, label in zip(rounded, labels, strict=False)
        ]

    def to_json(self) -> dict[str, Any]:
        """Return the report as it is kept in `study.settings.extra["import_report"]`."""
        return {
            "warnings": self.warnings,
            "summary": self.summary,
            "matched": [
                s
                for s, part in zip(self.summary, self.parts["summary"], strict=False)
                if part in ("agency", "heights", "collisions")
            ],
            "notes": self.notes,
            "figures": self.figures,
            "dropped": [{**item, "sentence": _describe(item)} for item in self.dropped],
            "map": {"type": "FeatureCollection", "features": self.features},
            "parts": self.parts,
        }


def add_warning(study: Study, sentence: str) -> None:
    """Add to a fresh import's report what only the caller knows, if it has anything to say."""
    if sentence:
        study.settings.extra["import_report"]["warnings"].append(sentence)


def _describe(item: dict[str, Any]) -> str:
    amount = item["amount"]
    if item["unit"] == "km":
        size = f"{amount:,.1f} km" if amount >= 1 else f"{amount * 1000:.0f} m"
        return f"{size} of {item['what']}: {item['why']}."
    return f"{write_count(amount, item['what'])}: {item['why']}."
