"""Who gains: across the city, and by area or group."""

from collections.abc import Iterator

from lanewise.analysis.fairness import Fairness
from lanewise.export.report.document import Block, Column, Figure, Heading, Paragraph, Table
from lanewise.export.report.inputs import Inputs
from lanewise.export.report.sections.plan import scale_bars
from lanewise.export.report.wording import (
    NOTHING,
    write_figure,
)
from lanewise.words import write_amount, write_rise


def describe_gains(inputs: Inputs) -> Iterator[Block]:
    headline = inputs.headline
    today, planned, ceiling = (
        f"{write_amount(amount or 0)} {inputs.unit}".replace(" %", "%")
        for amount in (headline.today, headline.planned, headline.ceiling)
    )
    yield Heading("Who gains")
    drawn = inputs.atlas.map_gains(inputs.wards)
    alt = f"Map of who gains. {inputs.fairness[0].sentence}"
    yield Figure(drawn, alt, f"{explain_shading(inputs)} {drawn.credit}.")
    yield Paragraph(
        f"In full, the headline's figures are {today} today, {planned} with the plan, and "
        f"{ceiling} if every street were calm. {headline.detail}"
    )
    for split in inputs.fairness:
        if split.by:
            by = "wards" if "ward" in split.by.casefold() else split.by.replace("_", " ")
            yield Heading(f"Fairness, by {by}", 2)
        if split.threshold or split.groups:
            yield Paragraph(split.sentence)
        if split.groups:
            yield _tabulate(inputs, split)
            yield Paragraph(_explain_table(inputs, split), "small")


def _tabulate(inputs: Inputs, split: Fairness) -> Table:
    has_spend = split.groups[0].spend is not None
    groups = [share for share in split.groups if share.zones or share.spend]
    groups = sorted(groups, key=lambda share: -share.change) if has_spend else groups
    columns = [
        Column("Area" if has_spend else "Group", "name", 2.7),
        Column(split.people.capitalize(), width=1.1),
        *[Column(inputs.title_cost("Spent"))] * has_spend,
        Column(f"Today, {inputs.unit}"),
        Column("With the plan"),
        Column("Change"),
        Column("Cut off", width=1.35),
    ]
    rows = [
        [
            share.group + " in the study" * bool(share is split.everyone and split.left_out),
            write_figure(share.people),
            *[inputs.write_cost(share.spend or None)] * has_spend,
            write_figure(share.today),
            write_figure(share.planned),
            write_rise(share.percent) if share.percent and share.change else NOTHING,
            f"{share.below_today:.0%} → {share.below_planned:.0%}",
        ]
        for share in [*groups, split.everyone]
    ]
    bars = scale_bars([share.change for share in [*groups, split.everyone]])
    return Table(f"Fairness, by {split.by}", columns, rows, [len(groups)], bars)


def _explain_table(inputs: Inputs, split: Fairness) -> str:
    return (
        f"“Cut off” is the share of {split.people} {say_cut_off(inputs, split)}, today and with "
        f"the plan. Bars show the change in {inputs.unit}, not in per cent."
    )


def say_cut_off(inputs: Inputs, split: Fairness) -> str:
    if inputs.unit.endswith("in reach"):
        return f"who reach under {write_amount(split.threshold)}% of the kinds of place"
    return f"with under {inputs.say_reach(split.threshold)} in reach"


def explain_shading(inputs: Inputs) -> str:
    within = " within reach" * (not inputs.unit.endswith("in reach"))
    return f"Shading shows the change for each zone, in {inputs.unit}{within}."
