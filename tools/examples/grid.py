"""Write example:grid, for the method `small-degree`. Run as `python -m tools.examples.grid`."""

from dataclasses import replace

from tflow_core import Scenario, Supply, save
from tflow_core.model.editing import put
from tflow_core.model.grid_town import grid_town
from tflow_core.resources import RESOURCES

CROWDS = {"A1": ("Fairground", 400), "B1": ("Cannery", 110), "E4": ("High school", 45)}


def build() -> Scenario:
    town = grid_town(columns=5, rows=4, vehicles=12, shelter_column=4, shelter_row=3)
    crowded = [
        replace(town.node(id), name=name, supplies=(Supply(vehicles),))
        for id, (name, vehicles) in CROWDS.items()
    ]
    return replace(
        put(town, [*crowded, replace(town.node("D3"), name="Storm shelter")]),
        name="Prairie grid town",
        description=(
            "A storm warning on the day of the fair. Every street carries 600 vehicles an hour, and all go "
            "to one shelter. The time is exact, with no time steps, and comes with the group that decides "
            "it: the fairground corner, which has only two streets out. Halve the fair, and the shelter's "
            "four streets become the limit. The town is invented."
        ),
    )


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "grid.tflow")
