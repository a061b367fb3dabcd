"""The editor that most steps share: a list of named things, and a form for those that are chosen."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QPushButton, QSizePolicy

from tflow_app.state.workspace import Workspace
from tflow_app.views.steps.attributes import OF_THINGS
from tflow_app.views.steps.step import StepEditor
from tflow_app.widgets.actions import button, command
from tflow_app.widgets.fields.attribute import Attribute, Edit
from tflow_app.widgets.fields.form import Form
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import described
from tflow_core.errors import InputError
from tflow_core.model.study_edits import exchanged, list_of
from tflow_core.model.words import listed

_MOST_ROWS = 6  # in sight at once


class NameList(QListWidget):
    """As tall as its rows, up to a few."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        described(self, name, "Choose one to edit it, or several with Shift or Ctrl")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self._names: list[str] = []

    def show_names(self, names: list[str], chosen: Iterable[bool]) -> None:
        with QSignalBlocker(self):
            if names != self._names:
                self._names = names
                self.clear()
                self.addItems(names)
                self.setFixedHeight(max(self.sizeHintForRow(0), 0) * min(len(names), _MOST_ROWS) + 2)
            for row, is_chosen in enumerate(chosen):
                self.item(row).setSelected(is_chosen)
        self.setVisible(bool(names))

    def chosen_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectedIndexes())


class ThingsEditor(StepEditor):
    """Edits some `lists` of the study. `about` says what to do while they are empty."""

    def __init__(self, workspace: Workspace, lists: tuple[str, ...], about: str) -> None:
        super().__init__(workspace)
        self._lists, self.steps = lists, workspace.steps
        self._scenario_forms: list[Form] = []
        self._about = self.add_text(about)
        self._buttons = hbox(spacing=6)
        self.column.addLayout(self._buttons)
        self.list = NameList(f"List of {listed(list(lists))}")
        self.list.itemSelectionChanged.connect(self._take_choice)
        self.column.addWidget(self.list)
        self._forms = {name: Form(OF_THINGS[name], self._apply, workspace.said.emit) for name in lists}
        for form in self._forms.values():
            self.column.addWidget(form)
        self.remove = button("Remove", self._remove, "Remove what is chosen (Del)", "link")
        self.links = hbox(self.remove, None, spacing=2)
        self.column.addLayout(self.links)
        delete = command(self, "Remove", self._remove, "Del")
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.list.addAction(delete)

    def add_button(self, text: str, run: Callable[[], object], tip: str) -> QPushButton:
        made = button(text, run, tip)
        made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        made.setStyleSheet("padding: 4px 2px")
        self._buttons.addWidget(made, len(text) + 3)
        return made

    def add_layer_button(self, role: str, tip: str) -> QPushButton:
        return self.add_button("From a file…", partial(self.steps.layer_wanted.emit, role), tip)

    def add_draw_button(self, text: str, what: str, tip: str) -> QPushButton:
        return self.add_button(text, partial(self.steps.drawing_wanted.emit, what), tip)

    def add_link(self, text: str, run: Callable[[], object], tip: str) -> QPushButton:
        """Beside Remove."""
        self.links.insertWidget(self.links.count() - 1, link := button(text, run, tip, "link"))
        return link

    def add_scenario_form(self, *attributes: Attribute) -> Form:
        def apply(attribute: Attribute, edit: Edit) -> None:
            scenario = self.document.scenario
            step = f"Set {attribute.title(scenario).lower()}"
            self.document.edit(step, attribute.change(scenario, edit, scenario))
            self.refresh()

        self._scenario_forms.append(form := Form(attributes, apply, self.workspace.said.emit))
        self.column.addWidget(form)
        return form

    @property
    def things(self) -> list[Any]:
        return [thing for name in self._lists for thing in getattr(self.document.scenario.study, name)]

    @property
    def chosen(self) -> list[Any]:
        """The only one needs no choosing."""
        things = self.things
        return [t for t in things if len(things) == 1 or (list_of(t), t.name) in self.steps.chosen]

    def refresh(self) -> None:
        scenario, things, chosen = self.document.scenario, self.things, self.chosen
        chosen_ids = set(map(id, chosen))
        self._about.setVisible(bool(self._about.text()) and not things)
        self.list.show_names([thing.name for thing in things], (id(t) in chosen_ids for t in things))
        self.list.setVisible(len(things) > 1)
        for name, form in self._forms.items():
            form.setVisible(shown := {*map(list_of, chosen)} == {name})
            if shown:
                form.show_items(chosen, scenario, hidden=OF_THINGS[name][:1] if len(chosen) > 1 else ())
        self.remove.setVisible(bool(chosen))
        for form in self._scenario_forms:
            form.show_items([scenario], scenario)

    def _take_choice(self) -> None:
        for form in self._forms.values():
            form.revert()
        things = self.things
        self.steps.choose(*(things[row] for row in self.list.chosen_rows() if row < len(things)))

    def change(self, step: str, changed: Callable[[Any], Any]) -> None:
        """Change each of the chosen things, as one undo step. May raise InputError."""
        pairs = [(thing, changed(thing)) for thing in self.chosen]
        self.document.edit(step, exchanged(self.document.scenario, pairs))
        self.steps.choose(*(new for _, new in pairs if new))

    def _apply(self, attribute: Attribute, edit: Edit) -> None:
        scenario = self.document.scenario
        step = f"Set {attribute.title(scenario).lower()}"
        self.change(step, lambda thing: attribute.change(thing, edit, scenario))

    def _remove(self) -> None:
        if chosen := self.chosen:
            self.change(f"Remove {listed([thing.name for thing in chosen], 2)}", lambda thing: None)

    def attempt(self, run: Callable[[], object]) -> None:
        try:
            run()
        except InputError as error:
            self.workspace.said.emit(f"Nothing was changed: {error}.")
