"""Fixtures as a spreadsheet or an editor would save them again. Each gives the same, or names the cause."""

import shutil
import unicodedata

import pytest

from tests.fuzzing import FIXTURES, read
from tflow_core import InputError


@pytest.fixture
def variant(tmp_path):
    def changed(name, *swaps):
        path = tmp_path / name
        shutil.copytree((FIXTURES / name).parent, path.parent)
        text = path.read_text(encoding="utf-8")
        for old, new in swaps:
            assert old in text
            text = text.replace(old, new)
        path.write_text(text, encoding="utf-8")
        return read(path)

    return changed


def apart(text):
    return text, unicodedata.normalize("NFD", text)


@pytest.mark.parametrize(
    ("name", "swaps"),
    [
        ("traffic/flows.csv", [("2027-06-14", "14/06/2027"), ("2027-06-15", "15 Jun 2027")]),
        ("traffic/flows.csv", [("2027-06-14", "14.06.2027"), ("(h)", "\uff08h\uff09")]),
        ("csv/passes-by-date.csv", [("2027-06-14", "46552"), ("2027-06-15", "46553")]),
        ("stations/sites.csv", [("\n", ",Remarks\n")]),
        ("omm/fleet.csv", [("MEAN_MOTION", "Mean Motion"), ("ICE 1", "ICE\xa01"), apart("É")]),
        ("reports/north.txt", [(" ", "\xa0")]),
        ("study/shelters.csv", [("501500", '"501,500"'), ("502900.5", "502 900.5"), ("-30", "\u221230")]),
        (
            "study/shelters.csv",
            [(",", ";"), ("501500", "501.500"), ("502900.5", "502.900,5"), (".25", ",25")],
        ),
        ("study/people.csv", [("-0.0005", "\u22120.0005")]),
        ("study/hazard.csv", [(" ", "\xa0")]),
        ("study/zones.geojson", [apart("ü")]),
        ("study/ready.csv", [("\n", ",Remarks\n")]),
        ("layer/roads.kml", [apart("ü")]),
    ],
)
def test_the_same_scenario_comes_out(variant, name, swaps):
    found, wanted = variant(name, *swaps), read(FIXTURES / name)
    for part in ("nodes", "edges", "epoch", "traffic", "study", "globe"):
        assert getattr(found, part) == getattr(wanted, part)


@pytest.mark.parametrize(
    ("name", "swaps", "cause"),
    [
        (
            "traffic/flows.csv",
            [("2027-06-14 12:30:00", "46552.52")],
            "line 3: start: .* spreadsheet's number",
        ),
        ("traffic/flows.csv", [("2027-06-14", "6/7/2027")], "line 2: .* the day or the month"),
        ("study/people-cells.asc", [("7.5", "2147483647")], "row 1, column 2: .* no number of people"),
        ("study/people.csv", [("1250", "1e30")], "line 2: count: .* more people than there are"),
        ("study/hazard-times.asc", [("cellsize 100", "cellsize 1e200")], "beyond any map"),
        ("omm/one.json", [("[{", "// exported\n[{")], "line 1, column 1: not valid JSON"),
        ("study/zones.geojson", [('{"type": "FeatureC', '// ours\n{"type": "FeatureC')], "not valid JSON"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_place(variant, name, swaps, cause):
    with pytest.raises(InputError, match=cause):
        variant(name, *swaps)


@pytest.mark.parametrize(
    ("name", "swap", "note"),
    [
        ("study/zones.geojson", ("12.5", "null"), "no time of its order"),
        ("tflow/every-field-v2-contacts.tflow", ("1811808000", "1811808000000"), "Unix time in seconds"),
        (
            "tflow/every-field-v2-contacts.tflow",
            ('"latitude"', '"latitude": "n/a", "was"'),
            "key globe was kept",
        ),
    ],
)
def test_what_is_missing_is_noted(variant, name, swap, note):
    assert any(note in warning for warning in variant(name, swap).warnings)


def test_a_curve_s_columns_are_told_by_their_headings(variant):
    old = (FIXTURES / "study/ready.csv").read_text()
    swapped = variant("study/ready.csv", (old, "ready (%),time (min)\n0,0\n80,20\n100,100\n"))
    assert swapped.study.ready == "0s=0%, 1200s=80%, 6000s=100%"
