"""A study's answer in words: how many people get out, from which zones, and who does not."""

from collections import Counter
from dataclasses import replace

from tflow_core.model.numbers import Number
from tflow_core.model.units import format_amount, format_duration, format_number, is_data
from tflow_core.model.words import listed
from tflow_core.plans.answer import Answer
from tflow_core.plans.headcount import Headcount, whole
from tflow_core.problems.sentences import capitalised, everything
from tflow_core.study.derived import persons_per_unit


def some_of(left: Number, whole: Number | None, unit: str) -> str:
    """Such as "30 of 400 people do not get out"."""
    short = format_amount(left, unit) if is_data(unit) else format_number(left)
    verb = "is not delivered" if is_data(unit) else f"{'does' if left == 1 else 'do'} not get out"
    return f"{short} of {format_amount(whole, unit)} {verb}"


def with_people_summary(answer: Answer) -> Answer:
    """Put the headline in people where it stays true so, and add the sentences in people after it."""
    if not answer.derived or not (count := answer.headcount):
        return answer
    lines, derived = [], answer.derived
    if derived.lost and not any(node.sink and node.sink.capacity != 0 for node in derived.nodes):
        lines.append(f"No exit is left: the hazard reaches {listed([name for name, _ in derived.lost])}.")
    headline = answer.summary[:1]
    if (persons := persons_per_unit(answer.scenario)) != 1 or answer.scenario.unit == "people":
        headline = tuple(_in_people(line, answer, count) for line in headline)
    if persons != 1 and headline != answer.summary[:1]:
        vehicles = format_amount(answer.scenario.supply, answer.scenario.unit)
        lines.append(f"There are {vehicles} in all, at {float(persons):g} people to a vehicle.")
    elif persons != 1:
        fate = f"{count.out:,} get out and {count.left:,} do not" if count.left else "all get out"
        lines.append(f"Of {_people(count.people)}, at {float(persons):g} to a vehicle, {fate}.")
    if count.left:
        lines += _left_behind(answer, count)
    return replace(answer, summary=(*headline, *lines, *answer.summary[1:]))


def _in_people(headline: str, answer: Answer, count: Headcount) -> str:
    """A bound stays in vehicles, since another plan may leave behind others that hold fewer people."""
    scenario, everyone = answer.scenario, f"all {_people(count.people)}"
    if count.people < 2 or (scenario.supply or 0) < 2:
        return headline
    for old, new in (
        (everything(scenario), everyone),
        (capitalised(everything(scenario)), capitalised(everyone)),
        (
            some_of(answer.shortfall or 0, scenario.supply, scenario.unit),
            some_of(count.left, count.people, "people"),
        ),
    ):
        headline = headline.replace(old, new)
    return headline


def _people(count: float) -> str:
    return format_amount(max(round(count), 1), "people")


def _left_behind(answer: Answer, count: Headcount) -> list[str]:
    causes = Counter[str]()
    for group in count.left_behind:
        causes[group.why] += group.people  # type: ignore[assignment]
    words = {
        "no way out": "from whom no open way on the map leads to an exit",
        "way closes too soon": "whose way closes too soon",
        "no room or time": "for lack of room or time",
    }
    whys, amounts = zip(*causes.most_common(), strict=True)
    counts = whole(list(amounts), up=True)
    counts[0] += count.left - sum(counts)
    groups = [f"{_people(n)} {words.get(why, why)}" for why, n in zip(whys, counts, strict=True) if n > 0]
    # The headline then gives a bound for the times as typed, which is lower than these add up to.
    rounded = answer.at_most not in (None, answer.delivered)
    how = f" with times rounded to {format_duration(answer.scenario.resolution)}" if rounded else ""
    lines = [f"Not out{how}: {listed(groups)}."]
    if any(zone.name for zone in count.zones):
        worst = sorted((zone for zone in count.zones if zone.left), key=lambda zone: -zone.left)
        parts = [f"{zone.left:,} of {zone.people:,} in {zone.name or 'no zone'}" for zone in worst]
        lines.append(f"By zone, that is {listed(parts, 3)}.")
    return lines
