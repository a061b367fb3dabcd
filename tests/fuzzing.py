"""Seeded mutations of the fixtures. Every mutant must load and save, or raise InputError.

A long run: python -m tests.fuzzing --rounds 2000 [FORMAT ...]
"""

import argparse
import io
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

from tflow_core import Edge, InputError, Node, Scenario, add_layers, load, save
from tflow_core.formats.layers import read_raster
from tflow_core.formats.registry import FORMATS
from tflow_core.formats.source_file import SourceFile
from tflow_core.study.deriving import derive

FIXTURES = Path(__file__).parent / "fixtures"
# The fixtures in points/ and study/ are added to this.
ON_A_MAP = Scenario(
    (Node("1", 500000, 0), Node("2", 503000, 0)),
    (Edge("a", "1", "2"),),
    unit="vehicles",
    crs="EPSG:32632",
    scale=1,
)

NUMBERS = [
    *("1e999999999", "-1e999999999", "1e-999999999", "1e308", "1e30", "1e-30", "1/0", '"1/0"', "1/3"),
    *("NaN", "nan", "Infinity", "-inf", "0", "-0", "-1", "0.5", "1,5", "1_0", "0x10", "٣", "²", ""),
    *(str(2**31), str(2**63), str(-(2**63) - 1), str(2**64), "9" * 400, "9" * 5000, "0." + "3" * 400),
]
VALUES = [
    *("null", "true", "[]", "{}", '""', "[[]]", "[null]", '{"a": 1}', '"text"', '"\\ud800"', "7", "1.5"),
    *("[" * 3000 + "]" * 3000, '{"a":' * 200 + "1" + "}" * 200),
]
SPLINTERS = [
    *('"', "'", ",", ";", "\t", "\n", "\r", "\0", " ", "#", "<", ">", "&", "&x;", "=", "-", "+", ":", "/"),
    *(
        "\\",
        "\ufeff",
        "é",
        "\x1b[2J",
        "<a>" * 3000,
        "[" * 3000,
        "x" * 20_000,
        " " * 20_000,
        "9999-99-99",
        "0001-01-01",
    ),
]
_NUMBER = rb"[+-]?\d+(?:\.\d+)?"
_WORD = rb"[A-Za-z_][\w.-]*"
_JSON_VALUE = rb'(?<=:)\s*(?:"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}|[\w.+-]+)|\[[^\[\]]*\]|\{[^{}]*\}'


def _replace(pattern, choices=None):
    """Replaces one match by one of the choices, or else by another match, which makes duplicate ids."""

    def mutation(data, rng):
        if not (matches := list(re.finditer(pattern, data))):
            return data
        match = rng.choice(matches)
        new = rng.choice(choices).encode() if choices else rng.choice(matches)[0]
        return data[: match.start()] + new + data[match.end() :]

    return mutation


def _change_lines(data, rng):
    lines = data.splitlines(keepends=True) or [b""]
    one, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    match rng.randrange(3):
        case 0:
            del lines[one]
        case 1:
            lines.insert(other, lines[one])
        case 2:
            lines[one], lines[other] = lines[other], lines[one]
    return b"".join(lines)


def _change_bytes(data, rng):
    at = rng.randrange(len(data) + 1)
    return rng.choice(
        [
            data[:at],
            data[:at] + data[at + rng.randrange(1, 30) :],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + rng.choice(SPLINTERS).encode() + data[at:],
        ]
    )


MUTATIONS = [
    *[_replace(_NUMBER, NUMBERS)] * 3,
    _replace(_NUMBER),
    _replace(_WORD),
    _replace(_WORD, NUMBERS),
    _replace(_JSON_VALUE, VALUES),
    _change_lines,
    *[_change_bytes] * 2,
]


def mutate(data, rng):
    """One to three small changes. In a zip archive, they are mostly made to one of its members."""
    if zipfile.is_zipfile(io.BytesIO(data)) and rng.random() < 0.9:
        return _mutate_member(data, rng)
    for _ in range(rng.choice((1, 1, 2, 3))):
        data = rng.choice(MUTATIONS)(data, rng)
    return data


def _mutate_member(data, rng):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = rng.choices(old.namelist(), [5 if "sheet" in name else 1 for name in old.namelist()])[0]
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == victim else old.read(name))
    return packed.getvalue()


def fixture_formats():
    return sorted(folder.name for folder in FIXTURES.iterdir() if folder.is_dir())


def faults(format, rounds, scratch, seed=0, slowest=None):
    """Yields (file name, mutant, description) for each mutant that ends in anything but an InputError.

    Each file is mutated `rounds` times, in a copy of its folder, so that companion files are covered too.
    """
    folder = Path(shutil.copytree(FIXTURES / format, Path(scratch) / format))
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        original, content = path.read_bytes(), SourceFile.open(path).data
        owners = [other for other in sorted(path.parent.iterdir()) if other != path and other.is_file()]
        is_companion = not _loads(path)
        for round in range(rounds):
            rng = random.Random(f"{seed} {path.name} {round}")
            path.write_bytes(mutant := mutate(content, rng))
            opened = rng.choice(owners) if owners and is_companion and rng.random() < 0.7 else path
            named = format if format in FORMATS and rng.random() < 0.3 else None
            began = time.process_time()
            try:
                _load_and_save(opened, named, Path(scratch) / "saved.tflow")
            except Exception:
                yield path.name, mutant, traceback.format_exc(limit=-3)
            if slowest and time.process_time() - began > slowest:
                yield path.name, mutant, f"took more than {slowest} s"
        path.write_bytes(original)


def read(path, format=None):
    """The scenario that a fixture gives or adds to. In study/, a file's name starts with its role."""
    match path.parent.name:
        case "raster":
            read_raster(path).sample([0], [0])
            return ON_A_MAP
        case "study":
            scenario = add_layers(ON_A_MAP, persons_per_vehicle=2, **{re.split(r"\W", path.name)[0]: path})
            derive(scenario)
            return scenario
        case "points":
            return load(path, format=format, into=ON_A_MAP)
        case "traffic" | "stations":
            return load(path, format=format, into=load(FIXTURES / "csv/passes.csv"))
        case "reports":
            return load(path.parent, format=format)
        case "omm":
            return load(path, format=format, stations="North,78,15", duration="3 h")
    return load(path, format=format)


def _loads(path):
    try:
        read(path)
    except InputError:
        return False
    return True


def _load_and_save(path, format, saved):
    try:
        scenario = read(path, format)
    except InputError as error:
        assert len(str(error)) < 1000, "the message is too long to read"
        return
    save(scenario, saved)
    again = load(saved)
    assert [edge.windows for edge in again.edges] == [edge.windows for edge in scenario.edges]
    assert (again.traffic, again.study) == (scenario.traffic, scenario.study)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=fixture_formats())
    parser.add_argument("--rounds", type=int, default=1000, help="for each file")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)  # An overflow in numpy leaves a wrong number behind.
    kept, seen = Path(tempfile.mkdtemp(prefix="tflow-faults-")), set()
    for format in arguments.formats:
        with tempfile.TemporaryDirectory() as scratch:
            for name, mutant, fault in faults(format, arguments.rounds, scratch, arguments.seed, slowest=3):
                if (kind := (format, *re.findall(r"line \d+, in \w+", fault))) not in seen:
                    seen.add(kind)
                    (path := kept / f"{len(seen)}-{name}").write_bytes(mutant)
                    print(f"{format}: {path}\n{fault[-1200:]}", flush=True)
        print(f"{format}: done", flush=True)
    print(f"{len(seen)} kinds of fault")
    if not seen:
        kept.rmdir()
    return 1 if seen else 0


if __name__ == "__main__":
    sys.exit(main())
