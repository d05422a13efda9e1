"""The fields of every export. Names have at most ten letters, so that a Shapefile keeps them."""

from typing import NamedTuple


class Field(NamedTuple):
    name: str
    kind: str  # "text", "whole" or "number"
    meaning: str


_COST_UNIT = "in the study's cost unit"
_REACH = "in the headline's unit, such as the jobs that the average resident can reach"

FIELDS = {
    "corridors": (
        Field("number", "whole", "Its place in the list, by gain, as on the report's map"),
        Field("kind", "text", "corridor, or crossing. With no line, a GIS layer draws a ring"),
        Field("name", "text", "Its main streets and where it runs"),
        Field("metres", "number", "Length of the works, with a divided road counted once"),
        Field("treatment", "text", "What would be built, if the study has street facts"),
        Field("cost", "number", f"Its cost, {_COST_UNIT}, without any from a signal budget"),
        Field("gain", "number", "What the score loses without it. These do not add up"),
        Field("reach", "number", f"The same, {_REACH}"),
        Field("crossings", "whole", "The safe crossings that it includes"),
        Field("takes", "text", "Where parking or a traffic lane would probably go"),
        Field(
            "joins", "text", "Today's calm networks that it joins, with who lives and works there"
        ),
        Field("projects", "text", "Its projects' ids, with commas between"),
        Field("signals", "text", "The ids of its new signals' crossings, likewise"),
    ),
    "crossings": (
        Field("name", "text", "The road that is crossed, and where"),
        Field("corridor", "whole", "The number of its corridor"),
        Field("treatment", "text", "A refuge or a signal, if the study has street facts"),
        Field("cost", "number", f"Its part of the corridor's cost, {_COST_UNIT}"),
        Field("included", "whole", "1 if it is part of a project, and 0 if it is a new signal"),
        Field("nodes", "text", "Its ids in nodes.csv: a divided road is crossed at two"),
    ),
    "works": (
        Field("kind", "text", "project, signal, or an edit: works, crossings, path or stress"),
        Field("project", "text", "The project's id in projects.csv"),
        Field("node", "text", "A new signal's crossing in nodes.csv"),
        Field("name", "text", "The street or crossing, or what the edit does"),
        Field("extent", "text", "A project's outermost cross streets, where known"),
        Field("cost", "number", f"Its cost, {_COST_UNIT}; for a signal, from the signal budget"),
        Field("metres", "number", "Length of street, counted once for both directions"),
        Field("site", "whole", "Projects that touch share a work site; 1 costs the most"),
        Field("year", "whole", "When it is built, if the plan is phased and the money stretches"),
        Field("loss", "number", f"What the plan loses without this project alone, {_REACH}"),
        Field("loss_score", "number", "The same loss, in units of the score"),
        Field("chosen", "number", "The share of near-best plans with it, if those were counted"),
        Field("left_out", "number", "Residents left out of the study, the same in every row"),
        Field("corridor", "text", "The name of the corridor or crossing that it is part of"),
        Field("treatment", "text", "What would be built, if the study has street facts"),
        Field("reason", "text", "Why that treatment"),
        Field("takes", "text", "Where parking or a traffic lane would probably go"),
    ),
    "zones": (
        Field("zone", "text", "The zone's id in zones.csv"),
        Field("people", "number", "Its residents; 1 with no population; its trips with trips.csv"),
        Field("today", "number", "What it reaches today, such as jobs"),
        Field("planned", "number", "What it reaches with the plan"),
        Field("change", "number", "planned less today"),
    ),
    "flows": (
        Field("link", "text", "Its id in links.csv. A plan's workbook lists the 5,000 busiest"),
        Field("name", "text", "The street"),
        Field("metres", "number", "The length of this piece of it"),
        Field("today", "number", "Modelled cycle trips a day along it, both ways"),
        Field("planned", "number", "The same with the plan, in the middle scenario"),
        Field("change", "number", "planned less today"),
        Field("calm_today", "number", "Today's trips that are made only because the route is calm"),
        Field("calm_plan", "number", "The same with the plan"),
    ),
    "collisions": (
        Field("severity", "text", "Of a rider's injury: fatal, serious, minor, unknown or none"),
        Field("year", "whole", "When it happened"),
        Field("street", "text", "The nearest street within 30 m. One with no rows may not be safe"),
        Field("junction", "whole", "1 if it was within 15 m of a junction"),
        Field("treated", "whole", "1 if the plan builds there, which may not have prevented it"),
        Field("corridor", "text", "The plan's corridor or crossing that treats it"),
        Field("lon", "number", "Its longitude"),
        Field("lat", "number", "Its latitude"),
    ),
    "hot_spots": (
        Field("kind", "text", "corridor, or junction, which a GIS layer draws as a ring"),
        Field("rank", "whole", "1 for the worst of its kind. Unlisted places may not be safe"),
        Field("name", "text", "The street and its extent, or the streets that meet"),
        Field("weight", "number", "3 for each fatal or serious collision, and 1 for any other"),
        Field("collisions", "whole", "Its collisions. One at a junction counts for each street"),
        Field("fatal", "whole", "How many of them were fatal"),
        Field("serious", "whole", "How many of them were serious"),
        Field("treated", "whole", "How many of them the plan treats"),
    ),
    "phases": (
        Field("year", "whole", "The year, or its number"),
        Field("budget", "number", f"That year's money, {_COST_UNIT}"),
        Field("cost", "number", "What is spent that year; the rest carries over"),
        Field("total_cost", "number", "What has been spent by the end of that year"),
        Field("gain", "number", "The score by then, less today's"),
        Field("reach", "number", f"What is in reach by then, {_REACH}"),
        Field("percent", "number", "The rise in reach over today, in per cent"),
    ),
    "summary": (
        Field("item", "text", "What is stated: a name, a total, a setting or a credit"),
        Field("text", "text", "Its value, if that is words"),
        Field("number", "number", "Its value, if that is a number"),
    ),
    "fields": (
        Field("table", "text", "One of these tables"),
        Field("field", "text", "One of its fields"),
        Field("meaning", "text", "What the field holds"),
    ),
}
