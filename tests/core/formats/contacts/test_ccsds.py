from datetime import UTC, datetime
from fractions import Fraction

import pytest

from tests.core.formats.contacts.support import says, skipped_lines, windows
from tflow_core import InputError, load

HEADER = "source,destination,contact_start(s),contact_end(s),data_rate(bps),delay(s),link_type \n"


def test_link_types_run_side_by_side_and_open_ends_stay_open(fixtures):
    plan = load(fixtures / "ccsds-csv/planned_contacts.csv")
    assert (plan.unit, plan.resolution, plan.warnings) == ("bits", Fraction(1, 1000), ())
    assert plan.epoch == datetime(2027, 6, 1, tzinfo=UTC)
    assert [(edge.kind, len(edge.windows)) for edge in plan.edges] == [("fibre", 1), ("x", 2), ("ka", 1)]
    assert windows(plan, "dish", "centre") == [(0, None, 50_000_000, Fraction("0.04"))]


def test_link_types_can_be_chosen(fixtures):
    path = fixtures / "ccsds-csv/planned_contacts.csv"
    assert [edge.kind for edge in load(path, link_types="fibre,ka").edges] == ["fibre", "ka"]
    with pytest.raises(InputError, match="fibre, ka and x"):
        load(path, link_types="laser")


def test_names_come_from_the_companion_file(read, tmp_path):
    companion = tmp_path / "nodes.json"
    companion.write_text('[{"node_label": "a", "node_name": "Probe", "node_id": "ipn:50.0"}]')
    node = read(HEADER + "a,b,0,1,5,0,x").scenario.node("a")
    assert (node.name, node.extra) == ("Probe", {"ipn": 50})
    companion.write_text("[{")
    assert says(read(HEADER + "a,b,0,1,5,0,x").scenario.warnings, "nodes.json cannot be read")


def test_a_spreadsheet_copy_gives_the_same_plan(read, fixtures):
    path = fixtures / "ccsds-csv/planned_contacts.csv"
    header, rows = path.read_text().replace(",", ";").split("\n", 1)
    text = f"\ufeffContacts;;\n\n{header.upper()}\n{rows.replace('.', ',')};;;\n".replace("\n", "\r\n")
    plan = read(text).scenario
    assert (plan.edges, plan.epoch) == (load(path).edges, load(path).epoch)


def test_an_ambiguous_number_stops_the_import(read):
    text = HEADER.replace(",", ";") + "a;b;0;1,500;5;0;x"
    with pytest.raises(InputError, match=r"line 2: .*option decimal"):
        read(text)
    assert windows(read(text, decimal="comma").scenario, "a", "b")[0][1] == Fraction(3, 2)


def test_dirty_rows_are_reported(read):
    imported = read(HEADER + "a,b,0,9,5,0,x\na,,0,9,5,0,x\na,b,9,-2,5,0,x\na,b,10,,5,0,x\na,b,10,19,-5,0,x")
    assert skipped_lines(imported) == [3, 4, 5, 6] and len(imported.scenario.edges) == 1


@pytest.mark.parametrize(("old", "new"), [("(bps)", "(kbps)"), ("delay(s)", "delay(ms)")])
def test_other_units_are_not_misread(read, old, new):
    with pytest.raises(InputError, match="line 1"):
        read(HEADER.replace(old, new) + "a,b,0,9,5,0,x")


def test_nodes_spelled_almost_alike_are_reported(read):
    plan = read(HEADER + "probe,b,0,−1,5,0,x\nPROBE,b,0,9,5,0,x").scenario
    assert windows(plan, "probe", "b") == [(0, None, 5, 0)] and says(plan.warnings, "almost like another")
