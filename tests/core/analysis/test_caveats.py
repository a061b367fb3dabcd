import re
from dataclasses import replace

import pytest

from tflow_core import load
from tflow_core.analysis.caveats import caveats, plain_note
from tflow_core.model.assumptions import Assumption
from tflow_core.model.scenario import Scenario


@pytest.mark.parametrize(
    ("note", "plain"),
    [
        (
            "Skipped 3: a link is closed or private (option private) (way 24, way 25 and 1 more)",
            "Left out 3 links that are closed or private.",
        ),
        (
            "Defaulted 1: a road is blocked (bollard); closed it (option barriers) (node 27)",
            "A road is blocked (bollard); closed it (once).",
        ),
        ("Time 0 is noon (options start and day).", "Time 0 is noon."),
        ("Left out 1 shelter: Mill at (5460, -53), 700 m away.", "Left out 1 shelter: Mill, 700 m away."),
    ],
)
def test_plain_notes_have_no_ids_and_no_options(note, plain):
    assert plain_note(note) == plain


def test_the_weightiest_come_first_and_none_is_lost():
    notes = (
        Assumption("Times go up to whole seconds (option resolution)", "low", option="resolution"),
        Assumption("Skipped 3: a link is private (option private) (way 1)", "high", option="private"),
        Assumption("Assumed km/h: trunk 85 (option speeds)", "high", option="speeds"),
        Assumption("Defaulted 9: no lanes; used the road class's (way 2)", "high", option="lanes"),
    )
    scenario = replace(Scenario(unit="vehicles"), assumptions=notes)
    study, own = "Left out 1 shelter over 500 m from a usable road.", "The question ignores the field gain."
    rounded = "Rounded to the resolution of 1 s, on the safe side: 4 transit times up."
    found = caveats(scenario, (study, rounded, own), (study,))
    assert [(each.text, each.subject) for each in found if each.weighty] == [
        (own, "question"),
        (study, "figures"),
        ("Lanes and speeds are typical figures wherever the map gives none.", "network"),
        ("Left out 3 links that are private.", "network"),
    ]
    assert {note for each in found for note in each.notes} == {study, own, rounded, *(n.text for n in notes)}


def test_a_real_map_leaves_no_way_ids(samples):
    found = caveats(load(samples / "roads/osm/krems.osm.gz"))
    assert found[0].text.startswith("Lanes, capacities and speeds")
    assert not [each.text for each in found if re.search(r"option|\d{5}", each.text)]
