import csv
import random
from fractions import Fraction

import openpyxl
import pytest

from tests.fuzzing import FIXTURES
from tflow_core import Edge, InputError, Node, Scenario, Sink, Supply, Window, load, save, solve

AWKWARD = [
    *("=1+1", "+a", "-3", "@x", "'=b", "'s Gravenhage", " a", "a", "A", "a\nb,c,d", 'q"r', "1/6", "007"),
    *("1.234", "x;=1+1", "\x1b[0m", "#N/A", "total", "e\u0301", "é", '\'"x"', "_x000D_", "from", "14:00"),
]


def awkward_scenario(seed):
    rng = random.Random(seed)

    def number():
        return Fraction(rng.randrange(1, 10 ** rng.choice((2, 4, 20))), rng.choice((1, 1, 1000, 7, 3600)))

    def maybe(value):
        return rng.choice((None, value))

    nodes = [
        Node(
            id,
            supplies=[Supply(maybe(number()), rng.randrange(9)) for _ in range(rng.randrange(3))],
            sink=maybe(Sink(maybe(number()))),
            storage=maybe(number()),
            name=rng.choice(["", *AWKWARD]),
        )
        for id in AWKWARD
    ]
    edges = []
    for id in AWKWARD:
        times = sorted({number() for _ in range(4)})
        windows = [
            Window(start, end, maybe(number()), number(), maybe(number()), rng.choice((1, number())))
            for start, end in zip(times, [*times[1:], None], strict=True)
        ]
        edges.append(Edge(id, rng.choice(AWKWARD), rng.choice(AWKWARD), windows, rng.choice(AWKWARD)))
    unit = ("people", "vehicles", "bytes", "bits", "units", "m³ (net)")[seed]
    return Scenario(nodes, edges, "=name", unit, number(), maybe(number()))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_a_scenario_loads_back_exactly(tmp_path, suffix, seed):
    scenario = awkward_scenario(seed)
    assert save(scenario, tmp_path / f"out.{suffix}") == ()
    again = load(tmp_path / f"out.{suffix}")
    assert again == scenario and not [warning for warning in again.warnings if "decimal" not in warning]


def test_text_never_becomes_a_formula(tmp_path):
    for name in ("out.csv", "out.xlsx"):
        save(awkward_scenario(0), tmp_path / name)
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=+-@\t\r"))]
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "#N/A")} == {"s"}


def test_what_tables_cannot_hold_is_said(tmp_path):
    (warning,) = save(load(FIXTURES / "tflow" / "every-field-v1.tflow"), tmp_path / "out.csv")
    assert "background" in warning and "variants" in warning


def test_plans(tmp_path):
    scenario = load(FIXTURES / "tflow" / "door.tflow")
    with pytest.raises(InputError, match="needs an answer"):
        save(scenario, tmp_path / "plan.csv", format="plan-csv")
    answer = solve(scenario)
    save(scenario, tmp_path / "plan.csv", format="plan-csv", answer=answer)
    save(scenario, tmp_path / "plan.xlsx", format="plan-xlsx", answer=answer)
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert sum(float(row["amount (people)"]) for row in rows) == pytest.approx(120)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert sum(cell.value for cell in book["Plan"]["H"][1:]) == pytest.approx(120)
    assert dict(book["Answer"].values)["time (s)"] == 123
