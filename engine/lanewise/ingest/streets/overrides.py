"""Stress levels that the planner sets by hand."""

from collections.abc import Mapping
from dataclasses import replace

from lanewise.errors import StudyError
from lanewise.ingest.streets.lines import Lines
from lanewise.ingest.stress.criteria import Rating


def override_ratings(lines: Lines, ratings: Mapping[str, int]) -> Lines:
    """Set the stress of streets, each given by its name or by its source, such as "way 123"."""
    if not ratings:
        return lines
    wanted = {key.strip().casefold(): lts for key, lts in ratings.items()}
    streets, found = list(lines.streets), set()
    for row, (street, source) in enumerate(zip(lines.streets, lines.sources, strict=True)):
        keys = [key for key in (source, street.name.casefold()) if key and key in wanted]
        if keys:
            found.update(keys)
            rating = Rating(wanted[keys[0]], "Set by the planner")
            forward, backward = (way and rating for way in (street.forward, street.backward))
            streets[row] = street._replace(forward=forward, backward=backward, barrier=False)
    for key in ratings:
        if key.strip().casefold() not in found:
            raise StudyError(
                f"There is no street '{key}' to rate. Give its name as the street file spells it, "
                "or its source, such as 'way 123' or 'row 7'."
            )
    return replace(lines, streets=streets)
