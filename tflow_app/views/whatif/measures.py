"""Where to reverse lanes, and where to put one more shelter."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QSpinBox

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.whatif.rankings import Remedies
from tflow_app.widgets.fields.quantities import MOMENT
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.value_field import ValueField
from tflow_core.model.units import format_amount, format_duration, parse_amount
from tflow_core.plans.answer import Answer
from tflow_core.whatif import rank_contraflows, rank_sites

_FIELD_WIDTH = 100
_MOST_STREETS = 9  # more than any police force would run


class Contraflows(Remedies):
    """Ranks streets to reverse, singly and together."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Contraflow", "Finds the streets whose inbound lanes are best reversed.")
        self.most = described(QSpinBox(minimum=1, maximum=_MOST_STREETS, value=3), "Most streets at once")
        self.begins = ValueField(
            lambda text: MOMENT.parse(text, workspace.document.scenario),
            partial(format_duration, exact=True),
            "Start of the contraflow",
            "When police can close the lanes. They open the other way once they are clear.",
        )
        self.begins.set_value(0)
        self.begins.setFixedWidth(_FIELD_WIDTH)
        self.begins.returnPressed.connect(self.rank)
        self.add_settings(plain_label("Up to"), self.most, plain_label("streets, from"), self.begins)

    def rank(self) -> None:
        if self.begins.commit():
            self.search(partial(rank_contraflows, most=self.most.value(), start=self.begins.value))


class Sites(Remedies):
    """Ranks the sites for one more shelter or exit."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Best refuge", "Finds where one more refuge or exit saves the most.")
        self.capacity = ValueField(
            lambda text: parse_amount(text, "people") if text else None,
            lambda people: "" if people is None else format_amount(people, "people", exact=True),
            "Capacity",
            "How many people it takes",
            "any number",
        )
        self.capacity.setFixedWidth(_FIELD_WIDTH)
        self.capacity.returnPressed.connect(self.rank)
        self.refuge = described(
            QCheckBox("Safe in the hazard"),
            "Safe in the hazard",
            "As a tower is in a flood. Otherwise, only sites that the hazard spares are tried.",
        )
        self.refuge.setChecked(True)
        self.selected = described(
            QCheckBox("Only the selected places"),
            "Only the selected places",
            "Try only the places that are selected on the map",
        )
        self.add_settings(plain_label("Room for"), self.capacity, self.refuge, self.selected)
        for signal in (workspace.selection.changed, workspace.document.changed):
            signal.connect(self._offer_choices)
        self._offer_choices()

    def _offer_choices(self) -> None:
        self.refuge.setVisible(bool(self._workspace.document.scenario.study.hazards))
        self.selected.setVisible(self.selected.isChecked() or len(self._workspace.selection.nodes) > 1)

    def baseline_in(self, result: Result) -> Answer:
        """The best case, whose proof rules most sites out. A plan of single routes would need all tried."""
        return result.outlook.best.answer if result.outlook and result.outlook.best else result.answer

    def rank(self) -> None:
        among = sorted(self._workspace.selection.nodes) if self.selected.isChecked() else None
        self.shows_best = among is None  # That would replace the selection.
        if among == []:
            self.status.setText("Select the possible sites on the map first.")
        elif self.capacity.commit():
            self.search(
                partial(rank_sites, capacity=self.capacity.value, refuge=self.refuge.isChecked(), among=among)
            )
