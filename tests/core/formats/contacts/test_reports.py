from datetime import UTC, datetime
from fractions import Fraction

import pytest

from tests.core.formats.contacts.support import says, skipped_lines, windows
from tflow_core import InputError, load
from tflow_core.formats.loading import import_file

ICE_1 = [(Fraction("0.25"), Fraction("360.75"), 10**6, 1), (5880, 6120, 10**6, 1)]
TIMES = "1 Jun 2027 00:10:00.000,1 Jun 2027 00:11:00.000"


def test_stk_text_takes_no_pass_from_the_statistics(fixtures):
    imported = import_file(fixtures / "stk/access.txt")
    plan = imported.scenario
    assert [node.id for node in plan.nodes] == ["Troll", "Ice-1", "Ice-2", "Ice-3"]
    assert plan.epoch == datetime(2027, 3, 9, 23, 58, tzinfo=UTC)
    assert windows(plan, "Troll", "Ice-1") == windows(plan, "Ice-1", "Troll") == ICE_1
    assert imported.notes.read["contacts"] == 3 and not imported.notes.skipped
    assert set(imported.notes.assumed) == {"rate", "direction", "delay"}


def test_rate_direction_and_delay_are_choices(fixtures):
    imported = import_file(fixtures / "stk/access.txt", rate="2 MB/s", direction="reverse", delay="20 ms")
    assert windows(imported.scenario, "Ice-3", "Troll") == [(1920, 2020, 16 * 10**6, Fraction(1, 50))]
    assert not windows(imported.scenario, "Troll", "Ice-3") and not imported.notes.assumed


def test_stk_csv_blocks_share_no_node_until_they_are_named(fixtures):
    assert [node.id for node in load(fixtures / "stk/access.csv").nodes] == ["A1", "B1", "A2", "B2"]
    named = load(fixtures / "stk/access.csv", pairs="Troll-To-Ice-1,Troll-To-Ice-3")
    assert named.edges == load(fixtures / "stk/access.txt").edges


def test_stk_tables_made_by_scripts(fixtures, read):
    assert windows(load(fixtures / "stk/scripted.csv"), "Ice-1", "Troll") == ICE_1[:1]
    assert windows(read(f"Sat,Dish,{TIMES},60").scenario, "Sat", "Dish") == [(0, 60, 10**6, 1)]
    mapped = read(
        f"Who,Whom,AOS,LOS\nSat,Dish,{TIMES}", format="stk", columns="from=Who,to=2,start=AOS,stop=LOS"
    )
    assert windows(mapped.scenario, "Sat", "Dish") == [(0, 60, 10**6, 1)] and not mapped.notes.skipped


def test_stk_columns_are_found_by_heading(read):
    text = "A-To-B\n------\nName  Stop Time (EpSec)  Start Time (EpSec)  To Pass\n----  ----\nB  90.5  30  4"
    plan = read(text, epoch="2027-01-01").scenario
    assert windows(plan, "A", "B") == [(30, Fraction("90.5"), 10**6, 1)] and plan.epoch.year == 2027


def test_stk_local_times_are_refused(read):
    with pytest.raises(InputError, match=r"line 1: .*UTCG"):
        read(f"Access,Start Time (LCLG),Stop Time (LCLG)\n1,{TIMES}")


def test_stk_dirty_rows_are_reported(read, fixtures):
    text = (fixtures / "stk/access.txt").read_text().replace("00:31:40.000 ", "00:61:40.000 ", 1)
    assert skipped_lines(read(text)) == [25]


def test_gmat_by_observer(fixtures):
    imported = import_file(fixtures / "gmat/by-observer.txt", direction="forward")
    plan = imported.scenario
    assert [node.id for node in plan.nodes] == ["Probe", "North Dish", "South"] and not imported.notes.skipped
    assert [w[:2] for w in windows(plan, "Probe", "North Dish")] == [(0.5, 300.5), (7200, 7300)]
    assert len(plan.edges) == 1


def test_gmat_notices_a_lost_row(read, fixtures):
    text = (fixtures / "gmat/by-observer.txt").read_text().replace("events : 2", "events : 3")
    assert says(read(text).scenario.warnings, "but 2 are listed")


def test_gmat_light_time_is_that_of_the_longer_range(fixtures):
    plan = load(fixtures / "gmat/by-pass.txt")
    assert plan.epoch == datetime(2027, 6, 1, 10, tzinfo=UTC)
    assert [windows(plan, "Probe", name)[0][3] for name in ("North", "South")] == [Fraction("0.011"), 1]


def test_gmat_samples_in_its_own_julian_days(fixtures):
    plan = load(fixtures / "gmat/samples.txt")
    assert plan.epoch == datetime(2027, 6, 1, 12, tzinfo=UTC)
    assert windows(plan, "Probe", "North") == [(0, 240, 10**6, Fraction("0.014"))]
    assert windows(plan, "Probe", "South") == [(43200, 43260, 10**6, Fraction("0.007"))]


def test_gmat_without_passes(read):
    plan = read("Target: Probe\n\nNo contacts detected\n").scenario
    assert plan.format == "gmat" and not plan.edges and says(plan.warnings, "no contact")
