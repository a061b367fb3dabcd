"""Reads a .tflow file."""

import base64
import re
from collections.abc import Callable
from typing import Any, TypeVar

from tflow_core.errors import InputError, at_place
from tflow_core.formats import limits
from tflow_core.formats.context import Reading
from tflow_core.formats.native import records
from tflow_core.formats.native.json_values import (
    Entry,
    as_float,
    as_object,
    as_text,
    list_at,
    required,
    shown,
    text_at,
)
from tflow_core.formats.native.keys import NEWEST_VERSION, VERSION_2, usual_kind
from tflow_core.formats.native.unknown_keys import UnknownKeys
from tflow_core.formats.source_file import SourceFile
from tflow_core.model.numbers import exact, quoted
from tflow_core.model.scenario import Background, Edge, Node, Point, Scenario, Sink, Supply, Variant, Window
from tflow_core.model.units import parse_date

OPTIONS = ()

_Item = TypeVar("_Item")
_MARK = re.compile(r'"format"\s*:\s*"tflow"')


def recognises(source: SourceFile) -> bool:
    """Whether the file is JSON with the suffix or the mark of a .tflow file."""
    if not source.head.lstrip().startswith("{"):
        return False
    if source.name.lower().endswith(".tflow") or _MARK.search(source.head):
        return True
    # With sorted keys, the mark comes after all of the edges.
    return '"edges"' in source.head and bool(_MARK.search(source.text()))


def read(source: SourceFile, reading: Reading) -> Scenario:
    """The scenario in the file. Raises InputError, naming the place, if it is malformed or too new."""
    top = as_object(source.json())
    if top.get("format") != "tflow":
        raise InputError('format: a tflow file must have "format": "tflow"')
    stated = required(top, "version")
    with at_place("version"):
        if (version := exact(stated)) <= NEWEST_VERSION and version not in range(1, NEWEST_VERSION + 1):
            raise InputError(f"expected 1 or {NEWEST_VERSION}, found {shown(stated)}")
    if version > NEWEST_VERSION:
        raise InputError(
            f"the file is of version {stated}, written by a newer tflow; this one reads up to version "
            f"{NEWEST_VERSION}. Update tflow to open it"
        )
    return _Reader(reading, int(version)).scenario(top)


class _Reader:
    def __init__(self, reading: Reading, version: int) -> None:
        self._version = version
        self._notes, self._control = reading.notes, reading.control
        self._unknown = UnknownKeys()
        self._windows = 0

    def scenario(self, top: Entry) -> Scenario:
        limits.require_count("nodes", len(list_at(top, "nodes")), limits.MAX_NODES)
        limits.require_count("edges", len(list_at(top, "edges")), limits.MAX_EDGES)
        newer, assumptions = self._newer(Scenario, top), self._understood(top, "assumptions")
        basemap, original = self._understood(top, "basemap"), self._understood(top, "original") or None
        globe = self._understood(top, "globe") or None
        extra, unit = self._unknown.collect("scenario", top), text_at(top, "unit") or "units"
        nodes, edges = (
            self._each(top, "nodes", "node", self._node),
            self._each(top, "edges", "edge", self._edge),
        )
        self._notes.read.update(nodes=len(nodes), edges=len(edges), windows=self._windows)
        date = text_at(top, "epoch")
        with at_place("epoch"):
            epoch = parse_date(date) if date else None
        with at_place("background"):
            background = None if top.get("background") is None else self._background(top["background"])
        words: Entry = {
            key: text_at(top, key) for key in ("name", "description", "credit", "question", "crs")
        }
        scenario = Scenario(
            nodes,
            edges,
            unit=unit,
            kind=text_at(top, "kind") or usual_kind(unit),  # type: ignore[arg-type]
            resolution=top.get("resolution", 1),
            deadline=top.get("deadline"),
            epoch=epoch,
            scale=top.get("scale"),
            persons_per_vehicle=top.get("persons_per_vehicle"),
            background=background,
            variants=self._each(top, "variants", "variant", self._variant),
            extra=extra,
            warnings=tuple(assumption.text for assumption in assumptions),
            assumptions=assumptions,
            basemap=basemap,
            original=original,
            globe=globe,
            **words,
            **newer,
        )
        self._unknown.report(self._notes)
        return scenario

    def _newer(self, kind: type, entry: Entry) -> Entry:
        """Take the fields that version 2 added out of `entry`, as arguments of `kind`."""
        if self._version == 1 or entry.keys().isdisjoint(VERSION_2[kind]):
            return {}
        return records.take_fields(kind, VERSION_2[kind], entry, self._notes)

    def _understood(self, top: Entry, key: str) -> Any:
        """Take the key's records out of `top`, unless it holds something of somebody else's."""
        try:
            found = records.take_fields(Scenario, [key], dict(top), self._notes).get(key)
        except InputError as error:
            if self._version > 1:  # In version 1, the key was anybody's.
                self._notes.warn(f"The key {key} was kept, but is not used: {error}")
            return ()
        if found:
            del top[key]
        return found or ()

    def _each(self, owner: Entry, key: str, noun: str, make: Callable[[Entry], _Item]) -> tuple[_Item, ...]:
        """The entries of a list; an error names the entry by its id, or else by its number."""
        entries, items = list_at(owner, key), []
        is_major, naming_key = noun in ("node", "edge", "variant"), "name" if noun == "variant" else "id"
        for index, entry in enumerate(entries):
            name = entry.get(naming_key) if is_major and type(entry) is dict else None
            if is_major:
                self._unknown.place = f"{noun} {quoted(name)}"
            if index % 2048 == 2047:
                self._control.step(f"Reading {key}", index / len(entries) if is_major else None)
            try:
                items.append(make(entry if type(entry) is dict else as_object(entry)))
            except InputError as error:
                label = quoted(name) if name and type(name) in (str, int) else index + 1
                raise InputError(f"{noun} {label}: {error}") from None
        return tuple(items)

    def _node(self, entry: Entry) -> Node:
        x, y = (None if entry.get(key) is None else as_float(key, entry[key]) for key in "xy")
        newer = self._newer(Node, entry)
        return Node(
            _id(entry, "id"),
            x,
            y,
            self._each(entry, "supplies", "supply", self._supply) if "supplies" in entry else (),
            self._sink(entry.get("sink")),
            entry.get("storage"),
            text_at(entry, "name"),
            self._unknown.collect("node", entry),
            **newer,
        )

    def _supply(self, entry: Entry) -> Supply:
        if "amount" not in entry:
            self._notes.default("a supply has no amount, so it is unlimited", self._unknown.place)
        newer = self._newer(Supply, entry)
        return Supply(
            entry.get("amount"), entry.get("at", 0), self._unknown.collect("supply", entry), **newer
        )

    def _sink(self, entry: Any) -> Sink | None:
        if entry is None or type(entry) is bool:
            return Sink() if entry else None
        with at_place("sink"):
            return Sink(as_object(entry).get("capacity"), self._unknown.collect("sink", entry))

    def _edge(self, entry: Entry) -> Edge:
        if entry.get("windows") is None:
            self._notes.default("an edge has no windows, so it carries nothing", self._unknown.place)
        self._windows += len(list_at(entry, "windows"))
        limits.require_count("windows", self._windows, limits.MAX_WINDOWS)
        if type(bridge := entry.get("bridge", False)) is not bool:
            raise InputError(f"bridge: expected true or false, found {shown(bridge)}")
        newer = self._newer(Edge, entry)
        return Edge(
            _id(entry, "id"),
            _id(entry, "from"),
            _id(entry, "to"),
            self._each(entry, "windows", "window", self._window),
            text_at(entry, "name"),
            text_at(entry, "kind"),
            entry.get("length"),
            entry.get("width"),
            entry.get("lanes"),
            bridge,
            tuple(map(_point, list_at(entry, "shape"))),
            self._unknown.collect("edge", entry),
            **newer,
        )

    def _window(self, entry: Entry) -> Window:
        get = entry.get
        return Window(
            get("start", 0),
            get("end"),
            required(entry, "rate"),
            get("transit", 0),
            get("cost"),
            get("gain", 1),
            get("rate_slope", 0),
            get("transit_end"),
            self._unknown.collect("window", entry),
        )

    def _variant(self, entry: Entry) -> Variant:
        newer = self._newer(Variant, entry)
        extra = self._unknown.collect("variant", entry)
        return Variant(
            _id(entry, "name"),
            self._each(entry, "nodes", "node", self._node),
            self._each(entry, "edges", "edge", self._edge),
            _ids(entry, "removed_nodes"),
            _ids(entry, "removed_edges"),
            entry.get("deadline"),
            extra,
            **newer,
        )

    def _background(self, entry: Any) -> Background:
        required(as_object(entry), "image")
        try:
            image = base64.b64decode("".join(text_at(entry, "image").split()), validate=True)
        except ValueError:
            raise InputError("image: expected a PNG or JPEG file in base64") from None
        self._unknown.place = ""
        placing = {key: as_float(key, entry[key]) for key in ("x", "y", "pixel", "opacity") if key in entry}
        background = Background(image, **placing, extra=self._unknown.collect("background", entry))
        if background.pixel <= 0:
            raise InputError("pixel must be above 0")
        if not 0 <= background.opacity <= 1:
            raise InputError("opacity must be between 0 and 1")
        return background


def _id(entry: Entry, key: str) -> str:
    return as_text(key, required(entry, key))


def _ids(entry: Entry, key: str) -> tuple[str, ...]:
    return tuple(as_text(key, value) for value in list_at(entry, key))


def _point(value: Any) -> Point:
    if type(value) is not list or len(value) != 2:
        raise InputError(f"shape: expected [x, y], found {shown(value)}")
    return as_float("shape", value[0]), as_float("shape", value[1])
