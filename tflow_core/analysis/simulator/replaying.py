"""`simulate`: the plan and the unmanaged case in SUMO, beside tflow's own estimates."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from tflow_core.analysis.outlook import figure_of
from tflow_core.analysis.simulator.network import BUILT_BY, Network, require_vehicles
from tflow_core.analysis.simulator.outcome import Outcome
from tflow_core.analysis.simulator.programs import require_sumo, run_program
from tflow_core.analysis.simulator.trips import PATIENCE, Trips
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, quoted, ratio
from tflow_core.model.scenario import Scenario
from tflow_core.model.turns import whole_id
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import counted
from tflow_core.plans.answer import Answer, to_json
from tflow_core.problems.solving import solve
from tflow_core.problems.table import ONE_ROUTE, UNMANAGED

_STAND_OFFS = "SUMO's drivers give way for up to {}, even to a standing queue, so crossing streams can lock."
_THAN_NONE = " than having no plan"
_MOST_PLACES = 20
_NOTICED_WAIT = 60  # seconds for each vehicle, by which two waits must differ to be listed
_NOTICED_SHARE = 0.25  # of the longer wait, likewise
_MOST = 2**31 - 1  # of SUMO's whole numbers


@dataclass(frozen=True)
class Times:
    """How one model says that an evacuation goes.

    Attributes:
        time_90, time_100: When that per cent of the supply is out, or None if it never is.
        last: When the last of those who get out is out, or None if nobody is.
        stranded: How many do not get out.
        curve: The corners (seconds, amount) of how many are out.
    """

    time_90: Number | None
    time_100: Number | None
    last: Number | None
    stranded: Number
    curve: tuple[tuple[Number, Number], ...]


@dataclass(frozen=True)
class Disagreement:
    """A junction at which the two models' queues differ.

    Attributes:
        node, name: Its id in the answer's network, and what people call it.
        vehicles: How many come through it.
        our_wait, sumo_wait: Their mean seconds in the queues whose head is there.
        teleports: How often SUMO moved a vehicle that was stuck before it.
    """

    node: str
    name: str
    vehicles: int
    our_wait: int
    sumo_wait: int
    teleports: int


@dataclass(frozen=True)
class Replay:
    """One set of routes in both models.

    Attributes:
        title: What to call it.
        answer: The answer that was replayed.
        ours, sumo: What each model found.
        teleports: How often SUMO moved a stuck vehicle on, each of which flatters its times.
        places: Up to twenty, with the largest difference in all waiting first.
    """

    title: str
    answer: Answer
    ours: Times
    sumo: Times
    teleports: int
    places: tuple[Disagreement, ...]

    @property
    def sentence(self) -> str:
        """The comparison in words."""
        ours, sumo = self.ours, self.sumo
        if ours.stranded or sumo.stranded:
            theirs, own = (format_amount(each.stranded, "vehicles") for each in (sumo, ours))
            text = f"SUMO leaves {theirs} stranded, where tflow expects {own}."
        else:
            last, own_last = sumo.last or 0, ours.last or 0
            percent = round(100 * (last - own_last) / own_last) if own_last else 0
            side = f"{abs(percent)} % {'later' if percent > 0 else 'sooner'} than" if percent else "much like"
            theirs, own = format_duration(last), format_duration(own_last)
            text = f"SUMO has everyone out in {theirs}, {side} tflow's {own}."
        if self.teleports:
            text += (
                f" It needed {counted(self.teleports, 'teleport')} out of jams, so it may really go worse."
            )
        return f"{self.title}: {text}"


@dataclass(frozen=True)
class SecondOpinion:
    """An evacuation in SUMO, in three ways.

    Attributes:
        planned: The plan carried out whole, with police at its posts.
        unmanaged: No plan, and no police.
        limits: What SUMO could not be told.
        unstaffed: The plan's routes without police, or None if it has no posts.
    """

    planned: Replay
    unmanaged: Replay
    limits: tuple[str, ...]
    unstaffed: Replay | None = None

    @property
    def replays(self) -> dict[str, Replay]:
        """Those that there are, by their keys in JSON."""
        found = {"planned": self.planned, "unstaffed": self.unstaffed, UNMANAGED.name: self.unmanaged}
        return {key: replay for key, replay in found.items() if replay}

    @property
    def verdict(self) -> str:
        """Whether the plan beats having none in SUMO: by how many get out, and then by how soon."""
        helps, gain = self._gain(self.planned)
        text = f"In SUMO the plan {gain}."
        if self.unstaffed:
            text = f"In SUMO the plan, with its posts staffed, {gain}."
            text += f" Without police it {self._gain(self.unstaffed)[1].removesuffix(_THAN_NONE)}."
        return text if helps else f"{text} Check the capacities and junctions before you rely on it."

    def _gain(self, replay: Replay) -> tuple[bool, str]:
        """Whether it is no worse than having no plan, and by how much."""
        planned, alone = replay.sumo, self.unmanaged.sumo
        if saved := alone.stranded - planned.stranded:
            count = format_amount(max(saved, -saved), "vehicles")
            return saved > 0, f"{'saves' if saved > 0 else 'strands'} {count} more{_THAN_NONE}"
        if saved := (alone.last or 0) - (planned.last or 0):
            time = format_duration(max(saved, -saved))
            return saved > 0, f"ends {time} {'sooner' if saved > 0 else 'later'}{_THAN_NONE}"
        return True, "makes no difference"

    def to_dict(self) -> dict[str, Any]:
        """What `tflow simulate --json` prints."""
        replays = {
            key: {
                "summary": replay.sentence,
                "ours": asdict(replay.ours),
                "sumo": asdict(replay.sumo),
                "teleports": replay.teleports,
                "places": list(map(asdict, replay.places)),
            }
            for key, replay in self.replays.items()
        }
        warnings = self.planned.answer.warnings
        return to_json({"verdict": self.verdict, **replays, "limits": self.limits, "warnings": warnings})


def simulate(
    subject: Scenario | Answer,
    *,
    districts: int | str | None = None,
    seed: int = 1,
    patience: int = PATIENCE,
    keep: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> SecondOpinion:
    """Replay a one-route plan and the unmanaged case in SUMO's mesoscopic model.

    Args:
        subject: A scenario of vehicles, for which a plan is then found, or an answer to `one-route`.
        districts: The most districts that the plan for a scenario may have.
        seed: Of SUMO's random drivers.
        patience: The seconds of giving way after which a driver pushes in.
        keep: A folder in which to leave SUMO's files. Those of an earlier run there are replaced.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. SUMO is ended soon after it turns true.

    Returns:
        The plan with and without police, and the unmanaged case, each with tflow's figures and SUMO's.

    Raises:
        InputError: SUMO is not installed, the scenario is not one of vehicles on a map, or as for `solve`.
        TflowError: SUMO failed.
        Cancelled: `cancel` turned true.
    """
    scenario = subject.stated if isinstance(subject, Answer) else subject
    if isinstance(subject, Answer) and (subject.question != ONE_ROUTE.name or districts is not None):
        raise InputError(f"give a scenario, or else an answer to {ONE_ROUTE.name} and no number of districts")
    for name, value, least in (("seed", seed, 0), ("patience", patience, 1)):
        if type(value) is not int or not least <= value <= _MOST:
            raise InputError(
                f"{name}: expected a whole number from {least} to {_MOST}, found {quoted(value)}"
            )
    require_vehicles(scenario)
    require_sumo()
    control, network = Control(progress, cancel), Network(scenario)
    asking: dict[str, Any] = {"prove": False, "progress": progress, "cancel": cancel}
    plan = (
        subject
        if isinstance(subject, Answer)
        else solve(scenario, ONE_ROUTE.name, districts=districts, **asking)
    )
    planned, alone = Trips(network, plan), Trips(network, solve(scenario, UNMANAGED.name, **asking))
    unstaffed = Trips(network, plan, staffed=False) if planned.posts else None
    files = network.files(planned.posts)
    for trips in filter(None, (planned, alone, unstaffed)):
        files |= trips.files(seed, patience)
    with folder_with(files, keep) as folder:
        for settings in filter(files.__contains__, BUILT_BY.values()):
            run_program("netconvert", folder / settings, control, "Building SUMO's network")
        return SecondOpinion(
            _replay("With this plan", planned, folder, control),
            _replay(UNMANAGED.title, alone, folder, control),
            (*network.limits(), *planned.limits(), _STAND_OFFS.format(format_duration(patience))),
            _replay("The plan without police", unstaffed, folder, control) if unstaffed else None,
        )


@contextmanager
def folder_with(files: Mapping[str, str], keep: str | os.PathLike[str] | None = None) -> Iterator[Path]:
    """A folder that holds these files. It is removed afterwards, unless it is one to `keep`."""
    with tempfile.TemporaryDirectory(prefix="tflow-sumo-") as temporary:
        folder = Path(temporary if keep is None else keep)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, text in files.items():
                (folder / name).write_text(text, "utf-8")
        except OSError as error:
            raise InputError(f"SUMO's files could not be written to {folder} ({error.strerror})") from None
        yield folder


def _replay(title: str, trips: Trips, folder: Path, control: Control) -> Replay:
    log = run_program("sumo", folder / trips.settings_file, control, f"SUMO is driving: {title.lower()}")
    outcome, answer = Outcome(trips, folder / trips.record_file, log, control), trips.answer
    figure = figure_of(title, answer)
    ours = Times(figure.time_90, figure.time_100, answer.time, answer.shortfall or 0, figure.curve)
    sumo = _times(outcome.arrivals, answer.scenario.supply or 0)
    return Replay(title, answer, ours, sumo, outcome.teleports.total(), _disagreements(trips, outcome))


def _times(arrivals: list[tuple[int, Number]], supply: Number) -> Times:
    totals = list(accumulate(amount for _, amount in arrivals))
    out_by = dict(zip((time for time, _ in arrivals), totals, strict=True))
    stranded, last = supply - max(totals, default=0), max(out_by, default=None)
    time_90 = next((time for time, out in out_by.items() if out >= ratio(9 * supply, 10)), None)
    return Times(time_90, None if stranded else last, last, stranded, ((0, 0), *out_by.items()))


def _disagreements(trips: Trips, outcome: Outcome) -> tuple[Disagreement, ...]:
    nodes, ours = trips.network.nodes, defaultdict[str, float](float)
    for id, seconds in trips.simulated.waits_by_node().items():
        ours[id if id in nodes else whole_id(id)] += seconds
    places = []
    for id in outcome.passed | outcome.teleports:
        count = outcome.passed[id]
        own, theirs = (round(waited[id] / max(count, 1)) for waited in (ours, outcome.waited))
        if outcome.teleports[id] or abs(own - theirs) >= max(
            _NOTICED_WAIT, _NOTICED_SHARE * max(own, theirs)
        ):
            places.append(Disagreement(id, nodes[id].label, count, own, theirs, outcome.teleports[id]))
    places.sort(key=lambda place: -place.vehicles * abs(place.sumo_wait - place.our_wait))
    return tuple(places[:_MOST_PLACES])
