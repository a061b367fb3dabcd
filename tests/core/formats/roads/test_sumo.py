from fractions import Fraction

CORNER = "sumo/corner.net.xml"


def test_only_lanes_for_cars_count(read, figures):
    imported = read(CORNER)
    assert [edge.id for edge in imported.scenario.edges] == ["ab", "bc"]
    assert (figures(imported, "ab"), figures(imported, "bc")) == ((1600, 10), (2000, 10))
    assert figures(read(CORNER, lane_rate=900), "bc")[0] == 900


def test_the_offset_is_undone(read):
    scenario = read(CORNER).scenario
    assert (scenario.node("c").x, scenario.node("c").y) == (500100, 5500200)
    assert scenario.edge("ab").shape == ((500050, 5500005),)
    assert "+zone=32" in scenario.crs


def test_without_a_projection_the_coordinates_are_still_metres(read):
    scenario = read(CORNER, ('projParameter="', 'projParameter="!" was="')).scenario
    assert (scenario.crs, scenario.scale) == ("", 1)


def test_people_use_pavements_both_ways(read):
    scenario = read(CORNER, mode="walk").scenario
    assert [edge.id for edge in scenario.edges] == ["ab", "abr", "bc", "bcr"]
    assert scenario.edge("ab").windows[0].rate == Fraction("1.95")
