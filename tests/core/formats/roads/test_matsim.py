from fractions import Fraction

import pytest

from tflow_core import InputError, Window

NETWORK = "matsim/network.xml"


def test_capacity_is_for_the_whole_link_and_its_period(read, figures):
    imported = read(NETWORK)
    assert figures(imported, "ab") == (600, 72)
    assert (imported.scenario.edge("ab").name, imported.scenario.crs) == ("Süd Road", "EPSG:32632")


def test_other_modes_and_loops_are_left_out_aloud(read):
    imported = read(NETWORK)
    assert [node.id for node in imported.scenario.nodes] == ["a", "b", "c"]
    assert list(imported.notes.skipped.values()) == [[16], [17], [6]]
    assert [edge.id for edge in read(NETWORK, mode="pt").scenario.edges] == ["tram"]


def test_events_are_sorted_compound_and_close_links(read):
    quarter = Fraction(1, 4)
    assert read(NETWORK).scenario.edge("bc").windows == (
        Window(0, 3600, 1, 100),
        Window(3600, 7200, quarter, 100),
        Window(90000, None, quarter, 50),
    )


def test_the_clock_can_start_later_and_events_can_be_left_out(read):
    assert read(NETWORK, start="01:30").scenario.edge("bc").windows[0] == Window(0, 1800, Fraction(1, 4), 100)
    assert read(NETWORK, events="none").scenario.edge("bc").windows == (Window(0, None, 1, 100),)


def test_an_hourly_figure_in_an_event_is_warned_of(read, tmp_path):
    (tmp_path / "e.xml").write_text(
        '<networkChangeEvents><networkChangeEvent startTime="0"><link refId="ab"/>'
        '<flowCapacity type="absolute" value="600"/></networkChangeEvent></networkChangeEvents>'
    )
    assert any("too hopeful" in text for text in read(NETWORK, events=tmp_path / "e.xml").scenario.warnings)


def test_events_alone_point_to_their_network(read):
    with pytest.raises(InputError, match="option events"):
        read("matsim/changes.xml")
