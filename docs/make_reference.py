"""Write docs/reference/ from the code: `./run docs`. A test fails when it is out of date."""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any

import lanewise
from lanewise.analysis.appraisal import parameters, sums
from lanewise.export.fields import FIELDS
from lanewise.ingest.files.roles import ROLES
from lanewise.ingest.layers.meanings import VOCABULARIES
from lanewise.ingest.limits import LIMITS
from lanewise_backend import config
from lanewise_backend.api.app import create_app
from lanewise_backend.cli.commands import load_commands

FOLDER = Path(__file__).with_name("reference")
NOTE = "This page is generated from the code. To change it, edit the code and run `./run docs`."

# The modules whose docstrings state a rule in more detail than the manual does, by heading.
IMPORT_RULES = {
    "Layer formats": "lanewise.ingest.files.formats",
    "Tables": "lanewise.study.sheets.tables",
    "OpenStreetMap": "lanewise.ingest.osm",
    "Line layers": "lanewise.ingest.layers",
    "Where lines meet": "lanewise.ingest.streets.junctions",
    "Counts, signals and bikeways": "lanewise.ingest.agency",
    "Elevation files": "lanewise.ingest.heights.rasters",
    "Heights": "lanewise.ingest.heights.measuring",
    "Warnings": "lanewise.ingest.sense",
    "Zones": "lanewise.ingest.zones",
    "Estimated zones": "lanewise.ingest.zones.estimate",
    "Snapping zones": "lanewise.ingest.zones.snap",
    "Kinds of destination": "lanewise.ingest.destinations.kinds",
    "Timetables": "lanewise.ingest.destinations.feeds",
    "Entrances": "lanewise.ingest.destinations.entrances",
    "Destinations in updates": "lanewise.ingest.destinations.placing",
    "Trips": "lanewise.ingest.destinations.trips",
    "Collisions": "lanewise.ingest.collisions",
    "Projects": "lanewise.ingest.projects",
    "A city's cost book": "lanewise.ingest.costs.books",
    "Cost book files": "lanewise.ingest.costs.tables",
    "Own costs and the book": "lanewise.ingest.costs.pricing",
    "Downloads": "lanewise_backend.openstreetmap",
}
FLOW_RULES = {
    "Trips by all modes": "lanewise.analysis.demand.trips",
    "Uptake": "lanewise.analysis.demand.uptake",
    "Riders and their routes": "lanewise.analysis.demand.assignment",
    "Today's cycling": "lanewise.analysis.demand.scaling",
    "A file of counters": "lanewise.ingest.counters",
    "Counters' streets": "lanewise.analysis.demand.counters",
    "New trips": "lanewise.analysis.demand.scenarios",
    "A project's users": "lanewise.analysis.demand.users",
}
APPRAISAL_RULES = {
    "Currencies": "lanewise.analysis.appraisal.valuation",
    "The three cases": "lanewise.analysis.appraisal.appraising",
    "Costs": "lanewise.analysis.appraisal.costs",
    "The workbook": "lanewise.export.workbook.appraisal",
    "Funders' toolkits": "lanewise.export.workbook.toolkits",
    "The sums": "lanewise.analysis.appraisal.sums",
}
OTHER_RULES = {
    "The report": "lanewise.export.report.composing",
    "Logos": "lanewise.export.report.letterhead",
    "Traffic stress": "lanewise.rating.stress",
    "Safe crossings": "lanewise.rating.junctions",
    "Riders": "lanewise.study.riders",
    "A rider's network": "lanewise.rating.riders",
    "Projects for a child": "lanewise.rating.works.stretches",
    "One rider's plan for another": "lanewise.rating.designs",
    "Hills": "lanewise.rating.hills",
    "Corridors at junctions": "lanewise.rating.works.priority",
    "Treatments": "lanewise.rating.works.treatments",
    "Contraflows": "lanewise.rating.works.contraflows",
    "Costs of works": "lanewise.rating.works.pricing",
    "What is counted": "lanewise.study.opportunities",
    "Places in the network": "lanewise.rating.network.targets",
    "Edits": "lanewise.proposals.edits",
    "Corridors": "lanewise.proposals.corridors",
    "What a line builds": "lanewise.proposals.lines",
    "Treated collisions": "lanewise.study.spatial.collisions",
    "Hot spots": "lanewise.analysis.safety.hot_spots",
    "Safety in the search": "lanewise.optimize.safety",
    "Reaching a share of collisions": "lanewise.optimize.covering",
    "The links along a line": "lanewise.ingest.projects.following",
    "Uploaded proposals": "lanewise.proposals.matching",
    "Uploaded proposals in format 1": "lanewise.proposals.whole_projects",
    "What blocks a plan": "lanewise.analysis.blockers",
    "Plans on new data": "lanewise.proposals.anchors.matching",
    "A plan's corridors": "lanewise.analysis.corridors",
    "Grouping into corridors": "lanewise.analysis.corridors.grouping",
    "Ranking a list": "lanewise.analysis.ranking",
    "The order of building": "lanewise.analysis.ranking.ordering",
    "A project's worth": "lanewise.analysis.explain",
    "Rides": "lanewise.analysis.rides",
    "Islands": "lanewise.analysis.islands",
    "Budgets and limits": "lanewise.optimize.problem",
    "A cautious plan": "lanewise.optimize.cautious.choosing",
    "Typing money": "lanewise.study.sheets.money",
    "Budget curves": "lanewise.analysis.curves",
    "Phases": "lanewise.analysis.phases",
    "No regrets": "lanewise.analysis.regrets",
    "Spreads of assumed facts": "lanewise.rating.draws.spreads",
    "Draws": "lanewise.rating.draws.unknowns",
    "A plan in a draw": "lanewise.analysis.uncertainty.building",
    "Ranges": "lanewise.analysis.uncertainty.ranges",
    "Ranges in a large city": "lanewise.analysis.uncertainty.sampling",
    "Fairness": "lanewise.analysis.fairness",
    "Areas": "lanewise.analysis.areas",
    "Features and samplers": "lanewise.learn",
    "Sampled models": "lanewise.optimize.augmented",
    "Exact solving": "lanewise.optimize.exact",
    "Jobs": "lanewise_backend.jobs",
    "Sharing the cores": "lanewise_backend.api.turns.admission",
}


def write_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = [[" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def quote(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def write_docstring(documented: object) -> str:
    """Keep a docstring's prose, and turn each section such as `Args:` into a table."""

    def tabulate(section: re.Match[str]) -> str:
        entries = re.findall(r"^    (\S+): (.*\n(?:     .*\n)*)", section[2], re.M)
        rows = [(f"`{name}`", text) for name, text in entries]
        return write_table([section[1], "Meaning"], rows) + "\n" if rows else section[0]

    text = inspect.cleandoc(documented.__doc__ or "") + "\n"
    return re.sub(r"^(\w+):\n((?:    .*\n)+)", tabulate, text, flags=re.M).strip()


def write_call(name: str, function: Callable[..., object]) -> str:
    """Write a signature without its types, which each version of Python prints differently."""
    taken = inspect.signature(function).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in taken if one.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def describe_python() -> Iterator[str]:
    for name in sorted(lanewise.__all__, key=str.lower):
        value = getattr(lanewise, name)
        yield f"## {name}"
        if isinstance(value, tuple):
            yield quote(value)
        elif inspect.isfunction(value):
            yield from (write_call(f"lanewise.{name}", value), write_docstring(value))
        else:
            yield write_docstring(value)
            if bases := [base for base in value.__bases__ if base.__name__ in lanewise.__all__]:
                yield f"It has all that {quote(base.__name__ for base in bases)} has."
            for key, member in vars(value).items():
                if not key.startswith("_") and hasattr(type(member), "__get__"):
                    yield f"### {name}.{key}"
                    yield write_call(key, member) if inspect.isfunction(member) else ""
                    yield write_docstring(member)


def describe_commands(command: Any = None, name: str = "lanewise") -> Iterator[str]:
    command = command or load_commands()
    yield from (f"## {name}", inspect.cleandoc(command.help or ""))
    rows = []
    for taken in command.params:
        flags = [*taken.opts, *taken.secondary_opts]
        names = quote(flag if flag.startswith("-") else flag.upper() for flag in flags)
        shape = f" `{taken.metavar}`" if taken.metavar else ""
        unsaid = taken.default is None or taken.default is False or taken.default in ("", (), [])
        default = "Required" if taken.required else "" if unsaid else f"`{taken.default}`"
        rows += [] if taken.hidden else [(names + shape, default, taken.help or "")]
    yield write_table(["Flag", "Default", "Meaning"], rows) if rows else ""
    for word, inner in getattr(command, "commands", {}).items():
        yield from describe_commands(inner, f"{name} {word}")


def write_type(schema: dict[str, Any]) -> str:
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return f"[{name}](#{name.lower()})"
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(map(write_type, choices))
    if "enum" in schema or "const" in schema:
        return quote(schema.get("enum") or [schema["const"]])
    return f"list of {write_type(schema['items'])}" if "items" in schema else schema.get("type", "")


def write_fields(fields: Iterable[tuple[str, dict[str, Any], bool]]) -> str:
    rows = []
    for name, schema, required in fields:
        default = f"`{json.dumps(schema['default'])}`" if "default" in schema else ""
        said = "Required" if required else default
        rows.append((f"`{name}`", write_type(schema), said, schema.get("description", "")))
    return write_table(["Field", "Type", "Default", "Meaning"], rows) if rows else ""


def describe_routes() -> Iterator[str]:
    document = create_app(config.read_config(env={})).openapi()
    routes = [
        (path, *one) for path, methods in document["paths"].items() for one in methods.items()
    ]
    for tag in sorted({route["tags"][0] for _, _, route in routes}):
        yield f"## {tag.capitalize()}"
        for path, method, route in (one for one in routes if one[2]["tags"][0] == tag):
            yield f"### `{method.upper()} {path}`"
            yield route.get("description") or f"{route['summary'].capitalize()}."
            facts = [f"Open to: {route['x-needs']}."]
            reply = route["responses"][min(route["responses"])]
            for label, part in (("Body", route.get("requestBody", {})), ("Reply", reply)):
                for media, content in part.get("content", {}).items():
                    facts.append(f"{label}: {write_type(content.get('schema', {})) or media}.")
            yield " ".join(facts)
            queries = [one for one in route.get("parameters", []) if one["in"] != "path"]
            yield write_fields((one["name"], one["schema"], one["required"]) for one in queries)
    yield "## Schemas"
    for name, schema in document["components"]["schemas"].items():
        yield from (f"### {name}", schema.get("description", ""))
        fields, required = schema.get("properties", {}), schema.get("required", ())
        yield write_fields((key, field, key in required) for key, field in fields.items())


def describe_exports() -> Iterator[str]:
    for table, fields in FIELDS.items():
        rows = [(f"`{name}`", kind, meaning) for name, kind, meaning in fields]
        yield from (f"## {table}", write_table(["Field", "Type", "Meaning"], rows))


def describe_appraisal() -> Iterator[str]:
    yield from ("## Parameters", write_docstring(parameters))
    rows = [
        (
            f"`{own.name}`",
            ", ".join(filter(None, [own.label, own.unit.format(money="money")])),
            *(f"{value:.10g}" for value in (own.uk, own.us)),
            f"uk: {own.source}. us: {own.us_source}" if own.us_source else own.source,
        )
        for own in parameters.PARAMETERS.values()
    ]
    yield write_table(["Name", "Meaning", "uk", "us", "Source"], rows)
    yield from describe_rules(APPRAISAL_RULES)
    lines = (*sums.STEPS, *sums.FACTORS, *sums.BENEFITS, *sums.COSTS, *sums.RESULTS)
    formulas = [(f"`{line.name}`", line.label, f"`{line.formula}`") for line in lines]
    yield from ("## Formulas", write_table(["Name", "Meaning", "Formula"], formulas))


def describe_rules(modules: dict[str, str]) -> Iterator[str]:
    for heading, module in modules.items():
        yield from (f"## {heading}", write_docstring(import_module(module)), f"From `{module}`.")


def describe_import() -> Iterator[str]:
    roles = [(f"`{kind}`", quote(names)) for kind, names in ROLES.items()]
    yield from ("## Roles of columns", write_table(["Input", "Roles"], roles))
    meanings = [(f"`{role}`", quote(known.choices)) for role, known in VOCABULARIES.items()]
    yield from ("## Meanings of codes", write_table(["Role", "Meanings"], meanings))
    assumed = json.loads(files("lanewise.rating").joinpath("criteria.json").read_bytes())["assumed"]
    keys = ("kmh", "lanes", "volume", "parking")
    rows = [(name, *map(row.get, keys)) for name, row in assumed.items() if isinstance(row, dict)]
    header = ["Road class", "km/h", "Lanes each way", "Vehicles a day", "Parking"]
    yield from ("## Assumed values", write_table(header, rows))
    limits = [(what.capitalize(), f"{most:,}") for what, most in LIMITS.items()]
    yield from ("## Limits", write_table(["What", "At most"], limits))
    yield from describe_rules(IMPORT_RULES)


def make_pages() -> dict[str, str]:
    """Return each page's text by its file's name."""
    pages = {
        "python.md": ("Python", describe_python()),
        "commands.md": ("Commands and flags", describe_commands()),
        "rest.md": ("REST routes", describe_routes()),
        "settings.md": ("Settings", [write_docstring(config)]),
        "exports.md": ("Exported fields", describe_exports()),
        "import.md": ("How files are read", describe_import()),
        "flows.md": ("Flows and new trips in detail", describe_rules(FLOW_RULES)),
        "appraisal.md": ("Benefits and costs in detail", describe_appraisal()),
        "rules.md": ("Rules in detail", describe_rules(OTHER_RULES)),
    }
    return {
        name: "\n\n".join(filter(None, [f"# {title}", NOTE, *parts])) + "\n"
        for name, (title, parts) in pages.items()
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file, page in make_pages().items():
        (FOLDER / file).write_text(page, encoding="utf-8", newline="\n")
