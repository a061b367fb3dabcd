"""The notes on a scenario and its answer in plain words, with those that could change the answer first.

The notes themselves keep their ids and option names, for whoever must find the line in the file.
"""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from tflow_core.model.assumptions import Assumption
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import listed
from tflow_core.plans.answer import Answer

Subject = Literal["network", "people", "exits", "hazard", "figures", "question", "antennas", "import"]
"""Where it can be changed: such as on the network, in a part of the study, or by importing the file again."""

FOREMOST = 3
"""So many stand beside an answer. More would not be read."""

_HINT = re.compile(r" \((?:options? \w|--\w|LAYER#FIELD)[^()]*\)|,? or use --[\w-]+(?: [A-Z]+)?")
_GATHERED = re.compile(r"(Skipped|Defaulted) ([\d,]+): (.*)", re.DOTALL)
_A_THING_IS = re.compile(r"an? (\w+) is (?!an? |the )([^,;]+)")
_PLACES = re.compile(r" \((?:[^()]*\d[^()]*)\)$")
_COORDINATES = re.compile(r" at \(-?\d+, -?\d+\)")
_DEPTH = re.compile(r"A place is unsafe from the first raster in which it is (\S+) deep,.*")
_IGNORED = re.compile(r"The question \S+ ignores the field (\w+), which this scenario sets")
_FIELDS = {
    "cost": "costs",
    "gain": "losses on the way",
    "rate_slope": "growing capacities",
    "transit_end": "changing travel times",
    "storage": "limits on storage",
    "districts": "orders to districts",
}
_ROUTINE = ("Rounded to the resolution", "The deadline was rounded", "No deadline was given")
_ROAD_FIGURES = {"lanes": "lanes", "rates": "capacities", "speeds": "speeds"}  # by option
_REWORDED = {
    "Found no capacity, so there is no limit": "No shelter has a capacity, so each takes everyone",
    "Persons per vehicle is not given, so each person takes a vehicle": "Everyone drives alone",
    "Took each point for one person": "Each point on the map of people counts as one person",
}
_SUBJECTS: tuple[tuple[Subject, re.Pattern[str]], ...] = (
    ("figures", re.compile(r"from a usable road|per vehicle|carry one person|People walk at", re.IGNORECASE)),
    ("exits", re.compile(r"\bshelter|\bexits?\b|Found no capacity", re.IGNORECASE)),
    ("hazard", re.compile(r"hazard|unsafe|No road is reached|arrival times", re.IGNORECASE)),
    ("people", re.compile(r"one person|who stay|for the (?:number of )?people", re.IGNORECASE)),
)

# Among notes of one rank.
_BY_WEIGHT = ("question", "antennas", "figures", "hazard", "exits", "people", "import", "network")

# The order in which notes deserve attention.
_OF_THE_ANSWER, _OF_THE_STUDY, _ALL_ROADS, _OF_A_WHOLE_FILE, _OF_SOME_ENTRIES, _UNIMPORTANT = range(6)


class Caveat(NamedTuple):
    """One thing to know, in plain words, and the `notes` that it stands for, as they were written."""

    text: str
    weighty: bool  # whether it could well change the answer
    subject: Subject
    notes: tuple[str, ...]


def plain_note(note: str) -> str:
    """The note as a sentence, without ids, coordinates or the names of options."""
    text = _COORDINATES.sub("", _HINT.sub("", note)).rstrip(".")
    if depth := _DEPTH.fullmatch(text):
        return (
            f"Water counts from the first map with a depth of {depth[1]} (in its unit), but may come sooner."
        )
    if ignored := _IGNORED.fullmatch(text):
        return f"This question ignores the {_FIELDS.get(ignored[1], ignored[1])}."
    if gathered := _GATHERED.search(text):
        text = text[: gathered.start()] + _gathered(*gathered.groups())
    return f"{_REWORDED.get(text, text)}{'' if text.endswith('?') else '.'}"


def _gathered(verb: str, count: str, cause: str) -> str:
    cause = _PLACES.sub("", cause)
    if verb == "Defaulted":
        return f"{cause[:1].upper()}{cause[1:]} ({'once' if count == '1' else f'{count} times'})"
    if thing := _A_THING_IS.fullmatch(cause):
        return f"Left out {count} {thing[1]}{' that is' if count == '1' else 's that are'} {thing[2]}"
    return f"Left out {count}: {cause}"


def caveats(
    scenario: Scenario, warnings: Iterable[str] = (), study_notes: Iterable[str] = ()
) -> list[Caveat]:
    """All that is noted of a scenario, the weightiest first.

    Args:
        scenario: As it was stated.
        warnings: Those of its answer, if it has one.
        study_notes: Those of them that its study gave, as `Derived.notes`.
    """
    imported, of_study = {each.text: each for each in scenario.assumptions}, dict.fromkeys(study_notes)
    found: list[tuple[int, Caveat]] = []
    guessed = [each for each in imported.values() if _is_a_road_figure(scenario, each)]
    if guessed:
        found.append((_ALL_ROADS, _road_figures(guessed)))
    for note in dict.fromkeys((*imported, *scenario.warnings, *of_study, *warnings)):
        text, subject = note, _subject(note)
        if each := imported.get(note):
            if each in guessed:
                continue
            text = note.removeprefix(f"{each.source}: ")
            minor = _GATHERED.match(text) or each.option == "columns"  # The import showed its guesses.
            rank = _OF_SOME_ENTRIES if minor else _OF_A_WHOLE_FILE
            rank = rank if each.severity == "high" else _UNIMPORTANT
            text = note if rank == _OF_SOME_ENTRIES else text
        elif note in of_study:
            rank = _OF_THE_STUDY
        elif note.startswith(_ROUTINE):
            rank = _UNIMPORTANT
        elif note in scenario.warnings:
            rank = _OF_SOME_ENTRIES
        else:
            rank, subject = _OF_THE_ANSWER, "question"
        if "set-up time" in note:
            subject = "antennas"
        elif scenario.kind == "contacts" and subject != "question":
            subject = "import" if each else "network"
        found.append((rank, Caveat(plain_note(text), rank != _UNIMPORTANT, subject, (note,))))
    found.sort(key=lambda pair: (pair[0], _BY_WEIGHT.index(pair[1].subject)))
    return [caveat for _, caveat in found]


def caveats_of(answer: Answer) -> list[Caveat]:
    """The same for an answer and its scenario."""
    return caveats(answer.stated, answer.warnings, answer.derived.notes if answer.derived else ())


def _subject(note: str) -> Subject:
    return next((subject for subject, words in _SUBJECTS if words.search(note)), "network")


def _is_a_road_figure(scenario: Scenario, note: Assumption) -> bool:
    """Whether it says that a road's class stood in for what the file lacks."""
    by_class = note.text.startswith("Assumed ") or "the road class's" in note.text
    return scenario.kind != "contacts" and note.option in _ROAD_FIGURES and by_class


def _road_figures(notes: list[Assumption]) -> Caveat:
    """One caveat for the several notes on lanes, capacities and speeds."""
    options = {note.option for note in notes}
    what = listed([word for option, word in _ROAD_FIGURES.items() if option in options])
    text = f"{what.capitalize()} are typical figures wherever the map gives none."
    return Caveat(text, True, "network", tuple(note.text for note in notes))
