"""Assumptions: the figures for the whole network, and what the imports took for granted."""

from fractions import Fraction
from functools import partial

from PySide6.QtWidgets import QMenu

from tflow_app.state.workspace import Workspace
from tflow_app.views.steps import attributes
from tflow_app.views.steps.things import ThingsEditor
from tflow_app.widgets.actions import button, command
from tflow_app.widgets.note_list import NoteList
from tflow_app.widgets.text import plain_tip
from tflow_core.analysis.caveats import plain_note
from tflow_core.model.study import Factor
from tflow_core.model.study_edits import added

# The worse ends of the ranges whose sources docs/studies.md gives.
_FACTORS = (
    Factor("Rain", Fraction("0.86")),
    Factor("Snow", Fraction("0.78")),
    Factor("Evacuation traffic", Fraction("0.85")),
    Factor("Slow walkers", speed=Fraction("0.82")),  # 1.1 m/s in place of the usual 1.34
    Factor("Other conditions"),
)


class AssumptionsEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, ("factors",), "")
        self._add = self.add_button(
            "Weather, traffic, speed…", lambda: None, "Scale every capacity and speed"
        )
        self._add.setMenu(menu := QMenu(self))
        for factor in _FACTORS:
            share, what = min((factor.capacity, "capacity"), (factor.speed, "speed"))
            title = f"{factor.name} ({float(share):.0%} of {what})"
            menu.addAction(command(menu, title, partial(self._add_factor, factor)))
        self._figures = self.add_scenario_form(attributes.PER_VEHICLE, attributes.REACH, attributes.JOIN)
        self.column.insertWidget(0, self._figures)
        tip = "The scenario's name, description, start date and resolution"
        self.column.addWidget(
            button("Scenario settings", partial(self.page_wanted.emit, "Settings"), tip, "link")
        )
        self._heading = self.add_text(role="section")
        self.notes = NoteList("Assumptions of the imports", "Those that could change the answer come first")
        self.notes.setVerticalScrollMode(NoteList.ScrollMode.ScrollPerPixel)
        self.notes.setResizeMode(NoteList.ResizeMode.Adjust)
        self.notes.setMinimumHeight(140)
        self.column.addWidget(self.notes, 100)
        self.column.addStretch(1)
        self._shown: object = None

    def _add_factor(self, factor: Factor) -> None:
        self.document.edit(f"Add {factor.name.lower()}", after := added(self.document.scenario, factor))
        self.steps.choose(after.study.factors[-1])

    def refresh(self) -> None:
        super().refresh()
        scenario, colours = self.document.scenario, self.workspace.theme.colours
        for widget in (self._add, self._figures):
            widget.setVisible(scenario.kind != "contacts")
        found = self.workspace.caveats()
        # The figures behind a caveat that sums up several notes follow with the routine ones.
        found += [
            c._replace(text=plain_note(n), weighty=False, notes=(n,))
            for c in found
            if c.notes[1:]
            for n in c.notes
        ]
        weighty = sum(caveat.weighty for caveat in found)
        routine = "Routine notes" if found else "No notes"
        self._heading.setText(f"{weighty} could change the answer" if weighty else routine)
        if (found, colours) != self._shown:
            self._shown = (found, colours)
            self.notes.show_notes((("warning" if c.weighty else "note", c.text) for c in found), colours)
            for row, caveat in enumerate(found):
                self.notes.item(row).setToolTip(plain_tip("\n".join(caveat.notes)))
        self.notes.setVisible(bool(found))
