"""A headline's figures in words that can be read aloud."""

import numpy as np

from lanewise.access.headline.figures import (
    COMFORT,
    IF_CALM,
    PEOPLE,
    SHARE_OF,
    Headline,
    Rounded,
    name_opportunity,
)
from lanewise.study import Settings, Study
from lanewise.study.left_out import read_left_out
from lanewise.study.opportunities import name_many, name_one
from lanewise.study.riders import ADULT, E_BIKE, name_rider
from lanewise.words import (
    round_aloud,
    round_change,
    round_shares,
    write_count,
    write_list,
    write_rise,
)


def write_sentence(headline: Headline, study: Study) -> str:
    """Say in a few sentences what is in reach, what share that is, and who gains.

    The average resident can reach 12,000 jobs within 30 minutes on low-stress streets, up from
    6,500 today. That is 11% of what they could reach if every street were calm, up from 6%.
    About 210,000 residents gain, not counting 3,412 left out of the study.
    """
    said, settings = headline.rounded or round_figures(headline), study.settings
    if headline.what == COMFORT:
        sentences = [_say_comfort(headline, said, study), _say_who_gains(headline, settings)]
    elif headline.subject in PEOPLE:
        sentences = [_say_served(headline, said, settings), _say_share(headline, said)]
        sentences.append(_say_left_out(headline, settings))
    else:
        sentences = [_say_reach(headline, said, settings), _say_share(headline, said)]
        first = _say_newly_served(headline)
        sentences += [_say_who_gains(headline, settings), first and f"{first} at all."]
    return " ".join(filter(None, sentences))


def write_detail(headline: Headline, settings: Settings, by_zone: float | None) -> str:
    if headline.percent is None or _is_unchanged(headline):
        return ""
    detail = f"The change from today is {write_rise(headline.percent)}"
    if headline.subject == "the average resident" and settings.origin_weight == "equal" and by_zone:
        detail += f", or {write_rise(by_zone)} with every zone counted equally, as in the score"
    return f"{detail}."


def round_figures(headline: Headline) -> Rounded:
    today, planned, ceiling = headline.today, headline.planned, headline.ceiling or 0
    shares = round_shares(headline.share_today or 0, headline.share_planned or 0)
    if headline.what == COMFORT:
        shares = round_shares(
            headline.share_today or 0, headline.share_planned or 0, with_rise=True
        )
        return Rounded(*shares, "100%", *shares)
    if headline.subject == "trips" or headline.what.startswith(SHARE_OF):
        most = round_shares(planned / 100, ceiling / 100)[1]
        return Rounded(*round_shares(today / 100, planned / 100, with_rise=True), most, *shares)
    before, after = round_change(today, planned)
    most = after if np.isclose(planned, ceiling) else round_change(planned, ceiling)[1]
    return Rounded(before, after, most, *shares)


def _say_newly_served(headline: Headline) -> str:
    """Say "41,000 more residents can reach a school", with no full stop, or else nothing."""
    said: list[str] = []
    for served in headline.at_least_one:
        if count := abs(round(served.gain)):
            who = f"{headline.people}"[: -1 if count == 1 else None]
            more = f"{round_aloud(count)} {'more' if served.gain > 0 else 'fewer'}"
            said.append(f"{more}{'' if said else f' {who}'} can reach {name_one(served.kind)}")
    return write_list(said, most=5)


def _say_within(settings: Settings) -> str:
    streets = "on low-stress streets"
    if settings.rider and settings.rider.name == E_BIKE.name:
        streets = f"by e-bike {streets}"
    elif settings.rider and settings.rider.name != ADULT.name:
        streets = f"on streets calm enough for {name_rider(settings.rider)}"
    return f"within {settings.minutes:g} minutes {streets}"


def _say_served(headline: Headline, said: Rounded, settings: Settings) -> str:
    kinds = [served.kind for served in headline.at_least_one]
    within = _say_within(settings)
    share = f"{said.planned} of {headline.subject}"
    since = _say_since(headline, said.today, said.planned)
    since += " (longer rides count for less)" * (settings.measure != "cutoff")
    if more := _say_newly_served(headline):
        return f"{more} {within}. That makes {share}{' on average' * (len(kinds) > 1)}{since}."
    if len(kinds) > 1:
        listed = write_list([name_many(kind) for kind in kinds], most=5)
        return f"On average over {listed}, {share} can reach one {within}{since}."
    return f"{share.capitalize()} can reach {name_one(kinds[0])} {within}{since}."


def _say_reach(headline: Headline, said: Rounded, settings: Settings) -> str:
    within = _say_within(settings)
    if settings.measure != "cutoff":
        within += " (longer rides count for less)"
    since = _say_since(headline, said.today, said.planned)
    if headline.subject == "trips":
        return f"{said.planned.capitalize()} of trips can be made {within}{since}."
    what = headline.what.replace("_", " ")
    if what.startswith(SHARE_OF):
        what = f"of the city's {what.removeprefix(SHARE_OF)}, on a weighted average,"
    elif said.planned == "1":
        what = {"jobs": "job", "people": "person", "schools": "school"}.get(what, what)
    amount = f"an estimated {said.planned}" if _is_estimated(settings) else said.planned
    return f"{headline.subject.capitalize()} can reach {amount} {what} {within}{since}."


def _say_share(headline: Headline, said: Rounded) -> str:
    if not headline.ceiling:
        return ""
    if headline.subject in ("trips", *PEOPLE):  # a share of a share cannot be followed by ear
        return f"{IF_CALM.capitalize()}, {said.ceiling} could."
    they = "they" if headline.people == "residents" else "it"
    if headline.planned > headline.ceiling * (1 + 1e-9):
        return f"That is more than {they} could reach if every existing street were calm."
    since = ""
    if said.share_today != said.share_planned:
        since = f", {'up' if headline.planned > headline.today else 'down'} from {said.share_today}"
    return f"That is {said.share_planned} of what {they} could reach {IF_CALM}{since}."


def _say_comfort(headline: Headline, said: Rounded, study: Study) -> str:
    """Utility has no unit that people know, so it is said only as a share of its ceiling."""
    if not headline.ceiling:
        return f"No trip could be ridden within {study.settings.minutes:g} minutes, even {IF_CALM}."
    routes = "The routes of the study's trips"
    if headline.subject != "trips":
        places = name_opportunity(study).replace("_", " ")
        routes = f"{headline.subject.capitalize()}'s routes to {places}"
    since = _say_since(headline, said.share_today, said.share_planned)
    return f"{routes} are {said.share_planned} as comfortable as they would be {IF_CALM}{since}."


def _say_since(headline: Headline, before: str, after: str) -> str:
    if _is_unchanged(headline):
        return " today"
    direction = "up" if headline.planned > headline.today else "down"
    if before == after:
        return f", slightly {direction} on today"
    return f", {direction} from {before} today"


def _count_left_out(headline: Headline, settings: Settings) -> int:
    return round(getattr(read_left_out(settings.extra), headline.people or "zones", 0))


def _say_left_out(headline: Headline, settings: Settings) -> str:
    missing, noun = _count_left_out(headline, settings), (headline.people or "zones")[:-1]
    return f"The study leaves out {write_count(missing, noun)}." if missing else ""


def _say_who_gains(headline: Headline, settings: Settings) -> str:
    noun = "resident" if headline.people == "residents" else "zone"
    missing = _count_left_out(headline, settings)
    gain, lose = round(headline.better_off or 0), round(headline.worse_off or 0)
    if not gain and not lose and _is_unchanged(headline):
        return _say_left_out(headline, settings)
    about = "An estimated" if noun == "resident" and _is_estimated(settings) else "About"
    if gain <= 1:
        sentence = f"{'One' if gain else 'No'} {noun} gains"
    else:
        sentence = f"{_say_count(gain, about)} {noun}s gain"
    if lose:
        sentence += " and one loses" if lose == 1 else f" and {_say_count(lose, 'about')} lose"
    if missing:
        sentence += f", not counting {missing:,} left out of the study"
    return f"{sentence}."


def _say_count(count: int, about: str) -> str:
    rounded = round_aloud(count)
    return rounded if rounded == f"{count:,}" else f"{about} {rounded}"


def _is_estimated(settings: Settings) -> bool:
    return settings.extra.get("estimated_zones") is True


def _is_unchanged(headline: Headline) -> bool:
    return bool(np.isclose(headline.today, headline.planned, rtol=1e-9))
