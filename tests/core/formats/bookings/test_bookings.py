import csv
import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from tests.core.problems.antennas.schedules import two_satellites
from tflow_app.cli import main
from tflow_core import InputError, Slot, load, save, solve
from tflow_core.model.bookings import with_wish

REPORT = Path(__file__).resolve().parents[3] / "fixtures/stk/access.txt"


@pytest.fixture(scope="module")
def answer():
    return solve(replace(two_satellites(), epoch=datetime(2027, 6, 1)), "max-flow")


def test_the_table_has_utc_and_keeps_a_margin_from_the_ends_of_passes(answer, tmp_path):
    answer = solve(replace(answer.scenario, margin=30), "max-flow")
    save(answer.stated, tmp_path / "b.csv", format="bookings-csv", answer=answer)
    rows = list(csv.reader((tmp_path / "b.csv").read_text().splitlines()))
    assert rows[1][:5] == ["dish", "1", "slow", "2027-06-01 00:00:30 UTC", "2027-06-01 00:05:30 UTC"]
    assert rows[2][5:] == ["330", "870", "540"]


@pytest.mark.parametrize("format", ["ion", "hdtn"])
def test_a_plan_holds_only_the_booked_contacts(answer, tmp_path, format):
    save(answer.scenario, tmp_path / "plan", format=f"bookings-{format}", answer=answer)
    edges = load(tmp_path / "plan", format=format).edges
    assert sorted((w.start, w.end) for edge in edges for w in edge.windows) == [(0, 300), (300, 900)]


def test_an_answer_without_antennas_has_no_bookings_to_write(tmp_path):
    plain = solve(two_satellites(antennas=None), "max-flow")
    with pytest.raises(InputError, match="no node has a number of antennas"):
        save(plain.scenario, tmp_path / "b.csv", format="bookings-csv", answer=plain)


def test_pins_and_bans_are_saved_and_reach_the_command_line(tmp_path, capsys):
    plain, pinned = str(tmp_path / "plain.tflow"), str(tmp_path / "pinned.tflow")
    save(two_satellites(shortest_pass=5), plain)
    assert main(["convert", plain, pinned, "--pin", "dish", "slow", "0", "10min"]) == 0
    assert load(pinned).nodes == with_wish(load(plain), "pinned", "dish", Slot("slow", 0, 600)).nodes
    assert (
        main(["solve", pinned, "--question", "max-flow", "--forbid", "dish", "fast", "800", "900", "--json"])
        == 0
    )
    assert [(b["start"], b["end"]) for b in json.loads(capsys.readouterr().out)["bookings"]] == [
        (0, 600),
        (600, 800),
    ]
    assert main(["solve", plain, "--pin", "dish", "nobody", "0", "1"]) == 2
    assert "--pin: there is no node 'nobody'" in capsys.readouterr().err


def test_an_import_takes_antennas_and_recorders():
    plan = load(REPORT, antennas="1; Troll=2", setup="Troll=1 min", recorder="Ice-1=1 GB")
    assert [(n.antennas, n.setup, n.storage) for n in plan.nodes[:3]] == [
        (2, 60, None),
        (1, 0, 8 * 10**9),
        (1, 0, None),
    ]
    for options, message in (
        ({"antennas": "1.5"}, "antennas: expected a whole number"),
        ({"antennas": "Trol=1"}, "antennas: there is no node 'Trol'"),
        ({"setup": "60"}, "give their number too"),
    ):
        with pytest.raises(InputError, match=message):
            load(REPORT, **options)


def test_a_pass_with_an_antenna_at_both_ends_is_counted_and_listed_once(tmp_path):
    scenario = two_satellites()
    answer = solve(
        replace(scenario, nodes=[replace(n, antennas=1) for n in scenario.nodes[::-1]]), "max-flow"
    )
    assert "The schedule has 2 bookings on 3 antennas." in answer.summary
    for ends, nodes in (("station", ["dish", "dish"]), ("both", ["fast", "slow", "dish", "dish"])):
        save(answer.stated, tmp_path / "b.csv", format="bookings-csv", answer=answer, ends=ends)
        assert [row["node"] for row in csv.DictReader((tmp_path / "b.csv").read_text().splitlines())] == nodes
