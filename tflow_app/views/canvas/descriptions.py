"""What the map says of a node or an edge, in a tooltip or to a screen reader."""

from tflow_app.map_painting.labels import amount_label
from tflow_app.map_painting.legend import format_length
from tflow_app.map_painting.scene import SceneContent
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.units import format_amount, format_duration, format_moment, format_rate
from tflow_core.model.words import counted, edge_label, node_label, words_for
from tflow_core.problems.sentences import done


def describe_node(content: SceneContent, id: str, time: float) -> str:
    scenario, plan = content.geometry.scenario, None if content.stale else content.plan
    row, words, unit = scenario.node_index[id], words_for(scenario), scenario.unit
    node = scenario.nodes[row]
    lines = [node_label(scenario, id)]
    if node.supplies:
        first = min(supply.at for supply in node.supplies)
        release = f", from {format_moment(first, scenario.epoch)}" if first else ""
        lines.append(f"{words.source.capitalize()} of {format_amount(node.supply, unit)}{release}")
    if node.sink:
        limit = "" if node.sink.capacity is None else f" for {format_amount(node.sink.capacity, unit)}"
        lines.append(words.sink.capitalize() + limit)
    if node.storage is not None:
        lines.append(f"Holds up to {format_amount(node.storage, unit)}")
    if plan and content.animated:
        states = zip(
            plan.stock(time),
            ("Yet to leave", "Waiting here", done(scenario).capitalize()),
            strict=True,
        )
        lines += [f"{state}: {amount_label(held[row], unit)}" for held, state in states if held[row] > 1e-6]
    elif plan and node.sink:
        lines.append(f"{done(scenario).capitalize()} here: {amount_label(plan.arrived[row], unit)}")
    if plan and row in plan.stranded:
        lines.append(f"Not {done(scenario)}: {amount_label(plan.stranded[row], unit)}")
    return "\n".join(lines)


def describe_edge(content: SceneContent, id: str) -> str:
    scenario, plan = content.geometry.scenario, None if content.stale else content.plan
    row = scenario.edge_index[id]
    edge = scenario.edges[row]
    lines = [edge_label(scenario, edge)]
    if edge.name:
        lines.append(f"{node_label(scenario, edge.tail)} → {node_label(scenario, edge.head)}")
    facts = (
        PRESETS[edge.kind].title if edge.kind in PRESETS else edge.kind,
        "bridge" * edge.bridge,
        format_length(float(edge.length)) if edge.length else "",
    )
    lines += [", ".join(filter(None, facts)), *_windows(scenario, edge)]
    if content.differences and (change := content.differences.values.get(id)):
        word = content.differences.more if change > 0 else content.differences.less
        lines.append(f"{word} by {amount_label(abs(change), scenario.unit)}")
    if plan:
        carried = plan.carried[row]
        lines.append(f"Carries {amount_label(carried, scenario.unit)}" if carried else "Not used")
        if row in plan.bottlenecks():
            lines.append("A bottleneck: it is full when it matters")
    return "\n".join(filter(None, lines))


def _windows(scenario: Scenario, edge: Edge) -> list[str]:
    words, windows = words_for(scenario), edge.windows
    if not windows:
        return ["Closed throughout"]
    rates = [window.rate for window in windows]
    most = None if None in rates else max(rate or 0 for rate in rates)
    longest = max(window.transit for window in windows)
    varies = any(window.transit < longest for window in windows)
    lines = [
        f"{words.rate.capitalize()}: {'up to ' * (len(set(rates)) > 1)}{format_rate(most, scenario.unit)}",
        f"{words.transit.capitalize()}: {'up to ' * varies}{format_duration(longest)}",
    ]
    if len(windows) > 1:
        lines.append(counted(len(windows), words.window))
    if windows[0].start:
        lines.append(f"Opens at {format_moment(windows[0].start, scenario.epoch)}")
    if windows[-1].end is not None:
        lines.append(f"Closes at {format_moment(windows[-1].end, scenario.epoch)}")
    return lines
