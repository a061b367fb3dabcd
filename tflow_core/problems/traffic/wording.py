"""Which flows suffer and why, in plain words."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from tflow_core.model.grid import round_up
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_amount, format_duration, is_data, parse_amount
from tflow_core.model.words import listed
from tflow_core.plans.answer import Answer
from tflow_core.results import FlowAccount, RecorderUse, TrafficResult

_FIGURES = 4  # that `format_amount` shows


def round_size(size: Number, unit: str) -> Number:
    """Round up to the figures that are shown, so that a recorder of the size shown is large enough."""
    shown = (parse_amount("1 B", unit) or 1) if is_data(unit) else 1
    return round_up(size, shown * Fraction(10) ** (Decimal(float(size / shown)).adjusted() + 1 - _FIGURES))


def rough_duration(seconds: Number | None) -> str:
    """Rounded up to two units at most, such as `6 h 25 min`."""
    if seconds is None:
        return "–"
    step = 3600 if seconds >= 86_400 else 60 if seconds >= 3600 else 1
    return format_duration(seconds if seconds < 10 else -(-seconds // step) * step)


def flow_sentence(answer: Answer, flow: FlowAccount) -> str:
    """How much of a flow is delivered, how soon, and what becomes of the rest."""
    delivered, made = (format_amount(amount, answer.scenario.unit) for amount in (flow.delivered, flow.made))
    text = f"{delivered} delivered" if flow.made is None else f"{delivered} of {made} delivered"
    text += "." if flow.latency is None else f", within {rough_duration(flow.latency)}."
    return f"{text} {rest}." if (rest := why_short(answer, flow)) else text


def recorder_sentence(answer: Answer, use: RecorderUse) -> str:
    """How full a recorder gets, and if it loses anything, what it would need and whether that would help."""
    unit = answer.scenario.unit
    peak, lost = (format_amount(amount, unit) for amount in (round_size(use.peak, unit), use.lost))
    text = f"It holds up to {peak}, and loses {lost if use.lost else 'nothing'}."
    if use.lost and use.needs is not None:
        text += f" {format_amount(round_size(use.needs, unit), unit)} would lose nothing"
        text += f", but {short}." if (short := _too_few_passes(answer, use)) else "."
    return text


def _too_few_passes(answer: Answer, use: RecorderUse) -> str:
    """Words for a node whose contacts could not carry what it loses, however large its recorder. Or none."""
    scenario, result = answer.scenario, answer.result_as(TrafficResult)
    own = [got for flow, got in zip(scenario.traffic, result.traffic, strict=True) if flow.origin == use.node]
    most: Number = 0
    for window in (w for edge in scenario.edges if edge.tail == use.node for w in edge.windows):
        end = min((time for time in (window.end, answer.time) if time is not None), default=None)
        if end is None or window.rate is None:
            return ""
        most += window.rate * max(end - window.start, 0)
    if most >= sum(got.delivered for got in own) + use.lost:
        return ""
    return f"its passes can carry only {format_amount(most, scenario.unit)}"


def with_flows_named(answer: Answer) -> Answer:
    """Add to the summary, after its headline, what becomes of the rest, and who suffers most."""
    scenario, result, lines = answer.scenario, answer.result_as(TrafficResult), []
    short = [flow for flow in result.traffic if flow.made and flow.delivered < flow.made]

    def amount(value: Number | None) -> str:
        return format_amount(value, scenario.unit)

    if len(short) == 1:
        lines.append(f"Of {amount(short[0].made)} of {short[0].id}, {why_short(answer, short[0])}.")
    elif short:
        made = sum(flow.made or 0 for flow in result.traffic)
        worst = min(short, key=lambda flow: flow.delivered / (flow.made or 1))
        lines += [
            f"Of {amount(made)} made, {_fates(answer, short, 'full recorders', 'expires')}.",
            f"{worst.id} fares worst, with {amount(worst.delivered)} of {amount(worst.made)} delivered.",
        ]
    for use in sorted(result.recorders, key=lambda use: -use.lost)[:1]:
        if use.lost and use.needs is not None:
            name, needs = scenario.node(use.node).label, amount(round_size(use.needs, scenario.unit))
            but = f", but {few}" if (few := _too_few_passes(answer, use)) else ""
            lines.append(
                f"The recorder of {name} holds {amount(use.storage)}, and needs {needs} to lose nothing{but}."
            )
    return replace(answer, summary=(*answer.summary[:1], *lines, *answer.summary[1:]))


def why_short(answer: Answer, flow: FlowAccount) -> str:
    """What became of the part of a flow that was not delivered, the largest cause first."""
    scenario = answer.scenario
    traffic = next(traffic for traffic in scenario.traffic if traffic.id == flow.id)
    origin = scenario.node(traffic.origin).label
    recorder = "its full recorder" if origin == flow.id else f"the full recorder of {origin}"
    return _fates(answer, [flow], recorder, f"expires after {format_duration(traffic.lifetime or 0)}")


def _fates(answer: Answer, flows: list[FlowAccount], recorders: str, expires: str) -> str:
    causes = {
        "recorder_full": f"is lost to {recorders}",
        "expired": expires,
        "on_its_way": "is left with no contact to take" if answer.time is None else "is still on its way",
        "made_later": "is made after the deadline",
    }
    sums = ((sum(getattr(flow, fate) or 0 for flow in flows), words) for fate, words in causes.items())
    found = sorted((each for each in sums if each[0]), reverse=True)
    return listed([f"{format_amount(amount, answer.scenario.unit)} {words}" for amount, words in found])
