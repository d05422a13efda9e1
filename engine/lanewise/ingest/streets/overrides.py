"""Stress levels that the planner sets by hand."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace

from lanewise.errors import StudyError
from lanewise.ingest.streets.lines import Lines


def override_ratings(lines: Lines, ratings: Mapping[str, int]) -> Lines:
    """Set the stress of streets, each given by its name or by its source, such as "way 123"."""
    if not ratings:
        return lines
    wanted = {_fold(key): int(lts) for key, lts in ratings.items()}
    streets, found = list(lines.streets), set()
    for row, (street, source) in enumerate(zip(lines.streets, lines.sources, strict=True)):
        keys = [key for key in (source, _fold(street.name)) if key and key in wanted]
        if keys:
            found.update(keys)
            forward, backward = (
                way and way._replace(lts=wanted[keys[0]], reason="Set by the planner", assumed="")
                for way in (street.forward, street.backward)
            )
            streets[row] = street._replace(forward=forward, backward=backward, barrier=False)
    for key in ratings:
        if _fold(key) not in found:
            raise StudyError(
                f"There is no street '{key}' to rate. Give its name as the street file spells it, "
                "or its source, such as 'way 123' or 'row 7'."
            )
    return replace(lines, streets=streets)


def _fold(name: str) -> str:
    """Keyboards differ in their accents, spaces and apostrophes."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("’", "'").split())
