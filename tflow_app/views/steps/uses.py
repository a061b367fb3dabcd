"""The last two steps of every job, which use the answer: trying changes, and passing it on."""

from tflow_app.state.job import job_of
from tflow_app.state.workspace import Workspace
from tflow_app.views.steps.step import StepEditor
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields.quantities import require_time_unit
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number
from tflow_core.model.study_edits import leaving_later
from tflow_core.model.units import format_duration, parse_time
from tflow_core.problems.features import FEATURES

_FIRST_DELAY = 600  # seconds; only a first value, for the user to change


class WhatIfEditor(StepEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.delay = ValueField(
            self._parse_delay, lambda delay: format_duration(delay, exact=True), "Later by"
        )
        self.delay.set_value(_FIRST_DELAY)
        self.delay.returnPressed.connect(self._leave_later)
        self._later = button(
            "All leave later by", self._leave_later, "The hazard keeps its times. Undo takes it back."
        )
        self.column.addLayout(hbox(self._later, (self.delay, 1), spacing=6))
        self._stairs = self.add_choice("A stair is blocked", "Stairs", "Choose a stair, and block or open it")
        self._heading = self.add_text("Find out", "section")
        self.add_choice("What to fix first", "Fixes", "Rank the bottlenecks by what relieving each gains")
        self._site = self.add_choice("", "Sites", "Try one more shelter or exit at many sites")
        tip = "Find the best few streets to turn round"
        self._contraflow = self.add_choice("Streets to reverse", "Contraflows", tip)
        self.add_choice("Worst losses", "Losses", "Rank the parts by the damage of losing each")
        self.add_choice("Variants", "Variants", "Named versions of the scenario, side by side")
        self.column.addStretch(1)

    def _parse_delay(self, text: str) -> Number:
        require_time_unit(text, self.document.scenario)
        if (delay := parse_time(text)) <= 0:
            raise InputError("give a time above 0, such as 10 min")
        return delay

    def _leave_later(self) -> None:
        if self.delay.commit():
            step = f"Leave {format_duration(self.delay.value, exact=True)} later"
            self.document.edit(step, leaving_later(self.document.scenario, self.delay.value))
        else:
            self.workspace.said.emit(f"Nothing was changed: {self.delay.error}.")

    def refresh(self) -> None:
        scenario = self.document.scenario
        job = job_of(scenario)
        for control in (self._later, self.delay, self._heading, self._site):
            control.setVisible(job != "contacts")
        self._stairs.setVisible(len(scenario.study.floors) > 1)
        self._contraflow.setVisible(job == "town" and scenario.unit != "people")
        self._site.setText(f"Where {'a refuge' if job == 'town' else 'another exit'} helps")
        self._site.setAccessibleName(self._site.text())


class ExportEditor(StepEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._bookings = self.add_choice("Bookings…", "Export bookings", "As a table, or for ION or HDTN")
        tip = "A diff of the file that was opened, with only the lines that your edits change"
        self._changes = self.add_choice("The changes alone (diff)…", "Export changes", tip)
        self._edited = self.add_choice("The edited file…", "Export", "Every other line stays as it is")
        self.add_choice("Report…", "Report", "A PDF whose first page is for someone who decides")
        self._handouts = self.add_choice(
            "District handouts…", "Handouts", "A page for each district and post"
        )
        self.add_choice("For another program…", "Export", "Tables, map files and contact plans")
        self.column.addStretch(1)

    def refresh(self) -> None:
        scenario = self.document.scenario
        self._bookings.setVisible(bool(FEATURES["antennas"].used_by(scenario)))
        for each in (self._changes, self._edited):
            each.setVisible(scenario.original is not None)
        self._handouts.setVisible(scenario.kind != "contacts")
