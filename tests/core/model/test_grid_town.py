from fractions import Fraction

import pytest

from tflow_core import InputError
from tflow_core.model.grid_town import grid_town


def test_a_town_has_equal_two_way_streets_and_one_shelter():
    town = grid_town(columns=28, rows="3", vehicles=10, spread=20)
    assert (len(town.nodes), len(town.edges)) == (84, 2 * (27 * 3 + 28 * 2))
    assert {(w.rate, w.transit) for edge in town.edges for w in edge.windows} == {(Fraction(1, 6), 18)}
    assert [node.id for node in town.nodes if node.sink] == ["N2"] and town.nodes[-1].id == "AB3"
    assert {node.supply for node in town.nodes if not node.sink} == {8, 9, 10, 11, 12}
    assert grid_town() == grid_town() != grid_town(seed=2)


@pytest.mark.parametrize(
    "options",
    [{"columns": 1, "rows": 1}, {"rows": 2.5}, {"rows": 101}, {"speed": 0}, {"shelter_row": 6}, {"x": 1}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        grid_town(**options)
