"""`load`: the one way in for every format."""

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.formats import delimited, limits
from tflow_core.formats.context import Notes, Reading
from tflow_core.formats.registry import ENCODING, FORMATS, Format, format_named
from tflow_core.formats.source_file import SourceFile, naming
from tflow_core.model.junctions import with_junction_names
from tflow_core.model.numbers import quoted
from tflow_core.model.options import settle_options
from tflow_core.model.scenario import Scenario
from tflow_core.resources import example_paths

_EXAMPLE = "example:"


class Imported(NamedTuple):
    scenario: Scenario
    format: Format
    notes: Notes
    options: dict[str, Any]  # every option of the format: as given, else as assumed, else its default


def load(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    into: Scenario | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Scenario:
    """Read a scenario from a file of any format that tflow knows.

    Args:
        path: A file, which may be compressed; a GMNS folder; or `example:NAME`.
        format: The format's name, such as "ion". By default it is detected from the content.
        into: A scenario to merge the file into, which must then be a table or a layer of points.
        progress: Called with the fraction done (or None) and what is being done.
        cancel: An event that is set, or a function that returns true, once loading should stop.
        **options: The format's own options, as values or as text. Every format has `resolution` and
            `encoding`.

    Returns:
        The scenario. Whatever was assumed or skipped is in its `warnings`.

    Raises:
        InputError: The file cannot be read, exceeds a limit or is in no known format, or an option is wrong.
            The message names the file, the place and the cause.
        Cancelled: `cancel` asked to stop.
    """
    return import_file(path, format=format, into=into, progress=progress, cancel=cancel, **options).scenario


def import_file(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    into: Scenario | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Imported:
    """Like `load`, with an account of the reading."""
    with naming(path), _collector_paused():
        return _import(locate(path), format, into, Control(progress, cancel), options)


def _import(
    path: Path, format: str | None, into: Scenario | None, control: Control, options: dict[str, Any]
) -> Imported:
    """A function of its own, so that the file is freed before garbage collection resumes."""
    notes = Notes()
    source = SourceFile.open(path, ENCODING.parse(options.get("encoding")), notes)
    control.step(f"Reading {source.name}")
    if format:
        chosen = format_named(format)
    else:
        chosen = _recognise(source) if into is None else _recognise_for_merging(source, into)
    settled = settle_options(chosen.options, options, f"the format {chosen.name}")
    reading, code = Reading(settled, notes, control), chosen.code()
    if into is None:
        scenario = code.read(source, reading)
        name = scenario.name or Path(source.name).stem.encode(errors="replace").decode()
        origin: dict[str, Any] = {"format": chosen.name, "name": name}
    elif hasattr(code, "sheets") or hasattr(code, "adds_to"):
        scenario, origin = code.read(source, reading, into), {}
    else:
        raise InputError(
            f"only CSV, TSV and XLSX tables and layers of points can be merged, and this is {chosen.name}"
        )
    _require_within_limits(scenario)
    resolution = scenario.resolution if settled["resolution"] is None else settled["resolution"]
    prefix = "" if into is None else f"{source.name}: "
    warnings = tuple(dict.fromkeys((*scenario.warnings, *(prefix + each for each in notes.warnings()))))
    if chosen.name != "tflow":  # What is wrong with a .tflow file is found again each time that it opens.
        fresh = notes.assumptions(source.name, prefix)
        origin["assumptions"] = tuple(dict.fromkeys((*scenario.assumptions, *fresh)))
    scenario = with_junction_names(replace(scenario, resolution=resolution, warnings=warnings, **origin))
    assumed = {name: value for name, value in notes.assumed.items() if options.get(name) is None}
    return Imported(scenario, chosen, notes, settled | assumed)


def detect(path: str | os.PathLike[str]) -> Format:
    """The format of a file, by its content."""
    with naming(path):
        return _recognise(SourceFile.open(locate(path)))


def further_reports(path: str | os.PathLike[str], others: Iterable[str]) -> list[str]:
    """If the file is an STK or GMAT report: those of the others that are too, for the option `also`."""
    from tflow_core.formats.contacts.reports import is_report

    def opens_as_report(each: str | os.PathLike[str]) -> bool:
        with naming(each):
            return is_report(SourceFile.open(locate(each)))

    return list(filter(opens_as_report, others)) if opens_as_report(path) else []


def locate(path: str | os.PathLike[str]) -> Path:
    """The file that a path or `example:NAME` stands for."""
    if not (text := os.fspath(path)):
        raise InputError("the file name is empty")
    if not text.startswith(_EXAMPLE):
        return Path(text)
    name, examples = text.removeprefix(_EXAMPLE), example_paths()
    if name not in examples:
        raise InputError(f"there is no example {quoted(name)}; choose from {', '.join(examples)}")
    return examples[name]


def _recognise(source: SourceFile) -> Format:
    """Return the first format in the registry that recognises the file."""
    for format in FORMATS.values():
        if format.name == "ion":
            # Several formats that we do not read look much like ION's.
            from tflow_core.formats.contacts.unsupported import refusal

            if reason := refusal(source):
                raise InputError(reason)
        if format.can_read and format.code().recognises(source):
            return format
    raise InputError(_why_unknown(source))


def table_format(source: SourceFile) -> Format:
    """The format that reads this file as plain tables."""
    return FORMATS[
        next((name for name in ("xlsx", "points") if FORMATS[name].code().recognises(source)), "csv")
    ]


def addition_format(source: SourceFile, into: Scenario) -> Format | None:
    """The format of a file that adds traffic or the places of stations to a contact plan, if it is one."""
    formats = FORMATS["traffic"], FORMATS["stations"]
    return next((format for format in formats if format.code().adds_to(source, into)), None)


def _recognise_for_merging(source: SourceFile, into: Scenario) -> Format:
    """A table may look like a contact plan too, but only as a table can it be merged."""
    if addition := addition_format(source, into):
        return addition
    format = table_format(source)
    return format if format.code().recognises(source) else _recognise(source)


def _why_unknown(source: SourceFile) -> str:
    """The most helpful message for a file that no format recognises."""
    from tflow_core.formats.layers import is_raster

    if source.is_folder:
        return "this folder holds no network that tflow reads; name a file in it"
    if not source.head.strip() and not source.text().strip():
        return "the file is empty"
    if source.head_bytes.startswith(b"PK"):
        return "this is a zip archive that holds nothing, or is damaged"
    if is_raster(source.path):
        return "this is a raster; open the roads first, and add it to them as people or a hazard"
    if source.head_bytes.startswith(b"\xd0\xcf\x11\xe0"):
        return "this is an old or password-protected Office file; save it as .xlsx or .csv"
    if source.head.lstrip().startswith("{") or source.name.lower().endswith((".tflow", "json")):
        source.json()  # a syntax error is the more useful message
    if not source.head.lstrip().startswith(("[", "<")) and "\0" not in source.head:
        delimited.refuse_too_many_columns(source.head)
    readable = ", ".join(format.name for format in FORMATS.values() if format.can_read)
    return f"the content is in no format that tflow reads ({readable})"


def _require_within_limits(scenario: Scenario) -> None:
    limits.require_count("nodes", len(scenario.nodes), limits.MAX_NODES)
    limits.require_count("edges", len(scenario.edges), limits.MAX_EDGES)
    limits.require_count("windows", sum(len(edge.windows) for edge in scenario.edges), limits.MAX_WINDOWS)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, which doubles a reader's time: it makes millions of objects and no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
