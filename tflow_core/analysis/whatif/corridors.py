"""The best few streets to reverse.

Reversing lanes helps only where they would then cross the cut. Each such place is followed along its street,
to an exit or to where the plan needs the lanes as they are. Those corridors are solved singly. The best is
kept, its own cut gives the next, and so on. The search is greedy, so a better combination may exist.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from tflow_core.analysis.whatif.comparison import Outcome, carried_by
from tflow_core.analysis.whatif.searching import Ranking, attempt, require_evacuation, with_cut
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, exact
from tflow_core.model.scenario import Edge, Variant
from tflow_core.model.study import Contraflow, Study, StudyChange
from tflow_core.model.words import counted, listed, node_label
from tflow_core.plans.answer import Answer
from tflow_core.study.derived import ACCESS, free_id

_STREETS_A_ROUND = 6  # Each costs one or two solves.
_NUMBERED = re.compile(r" \(\d+\)$")
_STRAIGHT_ON = math.cos(math.radians(40))  # A road without a name goes on only within this angle.
_PREFIX = "Contraflow on "

_Choice = tuple[Contraflow, ...]


def rank_contraflows(
    baseline: Answer,
    most: int = 3,
    *,
    start: Number | float = 0,
    on_result: Callable[[Outcome], object] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Ranking:
    """Find the streets whose reversal helps most, singly and together.

    Args:
        baseline: The answer to improve on. Its question is put to each choice.
        most: The most streets to reverse at once.
        start: The second from which police can close the lanes. They open the other way once they are clear.
        on_result, progress, cancel: As for `sweep`.

    Returns:
        Each street that was tried alone, and the combinations that beat all smaller ones, the best first.
        An outcome's `apply` adds its contraflows to the study.

    Raises:
        InputError: A value is wrong, or the baseline is no time or amount for an evacuation of vehicles.
        Cancelled: `cancel` turned true.
    """
    require_evacuation(baseline, "contraflow")
    if baseline.scenario.unit == "people":
        raise InputError("contraflow reverses lanes for vehicles, and this scenario counts people")
    if most < 1:
        raise InputError("allow at least one street")
    begins, control = Contraflow("Any", (), exact(start)).start, Control(progress, cancel)
    solved: dict[frozenset[Contraflow], tuple[Outcome, Answer]] = {}

    def harm(choice: _Choice) -> tuple[float, ...]:
        if (key := frozenset(choice)) not in solved:
            control.step(f"Trying contraflows: {len(solved):,} solved")
            name = f"Reversing {listed([each.name.removeprefix(_PREFIX) for each in choice], most)}"
            variant = Variant(name, study=StudyChange(Study(contraflows=choice)))
            solved[key] = attempt(baseline, variant, control, on_result)
        return solved[key][0].harm

    kept: _Choice = ()
    answer = baseline
    for _ in range(most):
        if not (choices := [(*kept, new) for new in _Streets(with_cut(answer, control)).corridors(begins)]):
            break
        # One that gains nothing is kept too, since the next narrow street may be all that holds it back.
        kept = min(choices, key=harm)
        answer = solved[frozenset(kept)][1]
        for spare in kept[:-1] if len(kept) > 2 else ():
            harm(tuple(each for each in kept if each is not spare))
    outcomes = [
        outcome
        for key, (outcome, _) in sorted(solved.items(), key=lambda item: (item[1][0].harm, len(item[0])))
        if len(key) == 1
        or (outcome.helps and all(outcome.harm < o.harm for k, (o, _) in solved.items() if len(k) < len(key)))
    ]
    if not solved:
        return Ranking([], "No street has lanes to reverse where the flow is held back.")
    return Ranking(outcomes, f"Solved {counted(len(solved), 'choice')} of up to {counted(most, 'street')}.")


class _Streets:
    """The stated roads, with what one answer sends along them. An edge here is one that would be reversed."""

    def __init__(self, answer: Answer) -> None:
        self._answer, self._scenario = answer, answer.stated
        self._into: dict[str, list[Edge]] = defaultdict(list)
        self._out_of: dict[str, list[Edge]] = defaultdict(list)
        for edge in self._scenario.edges:
            self._into[edge.head].append(edge)
            self._out_of[edge.tail].append(edge)
        self._load: dict[str | None, Number] = defaultdict(int)
        for id, amount in carried_by(answer).items():
            self._load[self._road(id)] = max(self._load[self._road(id)], amount)
        done = [self._scenario.edge(id) for each in self._scenario.study.contraflows for id in each.edges]
        self._taken = {each.id for edge in done for each in (edge, *self._opposite(edge))}
        plain = answer.scenario
        self._exits = {node.id for node in plain.nodes if node.sink and node.sink.capacity is None}
        self._exits |= {edge.tail for edge in plain.edges if edge.kind == ACCESS and edge.head in self._exits}

    def corridors(self, start: Number) -> Iterator[Contraflow]:
        """For the heaviest places on the cut: the stretch that the plan would use, and the whole street."""
        covered, streets = set[str](), 0
        names = {each.name for each in self._scenario.study.contraflows}
        for id, _ in self._on_cut().most_common():
            if id in covered or id in self._taken:
                continue
            if (streets := streets + 1) > _STREETS_A_ROUND:
                return
            ways = [self._street(self._scenario.edge(id), whole=whole) for whole in (False, True)]
            covered.update(edge.id for edge in ways[0])
            for way in ways[: 1 + (len(ways[1]) > len(ways[0]))]:
                ends = [self._junction(end, way[0].name) for end in (way[-1].head, way[0].tail)]
                metres = round(sum(edge.length or 0 for edge in way))
                span = f"from {ends[0]} to {ends[1]}" if ends[0] != ends[1] else f"at {ends[0]}"
                stretch = f"{way[0].name or 'the road'} {span.replace('at near ', 'near ')}"
                name = free_id(f"{_PREFIX}{stretch}{f' ({metres:,} m)' if metres else ''}", names)
                names.add(name)
                yield Contraflow(name, tuple(edge.id for edge in way), start)

    def _junction(self, id: str, street: str) -> str:
        node = self._scenario.node(id)
        crossing = sorted({edge.name for edge in (*self._into[id], *self._out_of[id])} - {"", street})
        if node.name or crossing:
            return node.name or crossing[0]
        # On the street itself, "B3 near Mill Lane (2)" is better said as "near Mill Lane".
        return _NUMBERED.sub("", node_label(self._scenario, id)).removeprefix(f"{street} ")

    def _road(self, id: str) -> str | None:
        return self._answer.derived.road_of(id) if self._answer.derived else id

    def _opposite(self, edge: Edge) -> list[Edge]:
        return [other for other in self._out_of[edge.head] if other.head == edge.tail and other is not edge]

    def _on_cut(self) -> Counter[str]:
        """How much more could cross the cut if each edge were reversed, roughly."""
        answer, volume = self._answer, defaultdict[str, float](float)
        for bottleneck in answer.bottlenecks:
            if road := self._road(bottleneck.edge):
                for edge in self._opposite(self._scenario.edge(road)):
                    volume[edge.id] += bottleneck.volume(answer.scenario)
        # The other carriageway of a divided road is opposite to nothing.
        last = answer.time or answer.rest_time or math.inf
        for edge in self._scenario.edges:
            opens, closes = answer.cut.get(edge.head), answer.cut.get(edge.tail)
            if opens is not None and edge.windows and not self._opposite(edge):
                span = (last if closes is None else closes) - opens - edge.windows[0].transit
                if span > 0 and edge.windows[0].rate != 0:
                    volume[edge.id] = float(span) * float(edge.windows[0].rate or math.inf)
        return Counter(volume)

    def _street(self, seed: Edge, *, whole: bool) -> list[Edge]:
        way, seen = [seed], {seed.tail, seed.head}
        while way[0].tail not in self._exits and (
            edge := self._next(way[0], [e for e in self._into[way[0].tail] if e.tail not in seen], whole)
        ):
            way.insert(0, edge)
            seen.add(edge.tail)
        while edge := self._next(
            way[-1], [e for e in self._out_of[way[-1].head] if e.head not in seen], whole
        ):
            way.append(edge)
            seen.add(edge.head)
        return way

    def _next(self, edge: Edge, neighbours: list[Edge], whole: bool) -> Edge | None:
        """Where the street goes on, unless the plan has more use for those lanes as they are."""
        same = [other for other in neighbours if other.name == edge.name and other.id not in self._taken]
        if not edge.name and len(neighbours) > 1:
            same = [other for other in same if self._alignment(edge, other) > _STRAIGHT_ON]
        if not same:
            return None
        best = max(same, key=lambda other: (self._wanted(other), self._alignment(edge, other)))
        unused = not self._wanted(best) and self._opposite(best)
        return None if self._load[best.id] > self._wanted(best) or (unused and not whole) else best

    def _wanted(self, edge: Edge) -> Number:
        return sum(self._load[other.id] for other in self._opposite(edge))

    def _alignment(self, one: Edge, other: Edge) -> float:
        """The cosine of the angle between two edges, or 0 without positions."""
        ends = [self._scenario.node(id) for id in (one.tail, one.head, other.tail, other.head)]
        a, b, c, d = (complex(node.x or 0, node.y or 0) for node in ends)
        turn = (b - a) * (d - c).conjugate()
        return turn.real / abs(turn) if turn else 0
