"""What a step is. `table.py` lists them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets.actions import button
from tflow_app.widgets.layouts import vbox
from tflow_app.widgets.text import plain_label
from tflow_core.model.scenario import Scenario


class Status(NamedTuple):
    """What stands beside a title. What is "missing" prevents an answer, and a "doubt" may change it."""

    text: str
    state: Literal["done", "optional", "missing", "doubt"] = "done"


class StepEditor(QWidget):
    """Add widgets to `column`. An editor is made when first opened, and refreshed only while it is open."""

    page_wanted = Signal(str)
    """The window should show the tab or the page of results, or run the command, with this title."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.column = vbox(on=self, margins=(10, 8, 10, 8), spacing=6)

    def add_text(self, text: str = "", role: str = "muted") -> QLabel:
        label = plain_label(text, role, wrap=True)
        label.setMinimumWidth(1)
        self.column.addWidget(label)
        return label

    def add_choice(self, text: str, run: Callable[[], object] | str, tip: str) -> QPushButton:
        """A button on a line of its own. `run` may be a title for `page_wanted`."""
        made = button(text, partial(self.page_wanted.emit, run) if isinstance(run, str) else run, tip)
        self.column.addWidget(made)
        return made

    def draw_on_any_floor(self, tool: str) -> None:
        """A floor that was left on show would hide where the drawing belongs."""
        self.workspace.floor.show()
        self.workspace.steps.drawing_wanted.emit(tool)

    def refresh(self) -> None:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Step:
    """One row of the list.

    Attributes:
        editor: Makes what opens under the list.
        prompt: What to do, for when this is the next step.
        offered: Whether it becomes the next step once while it is not done, although nothing is missing.
        page: The title of a tab or of a page of results, which opens too.
        picture: The icon, for a step that uses the answer and so is never done.
        lists: Those of the study that it edits. Choosing one of their things anywhere opens it.
    """

    title: str
    tip: str
    status: Callable[[Workspace], Status]
    editor: Callable[[Workspace], StepEditor]
    prompt: str = ""
    offered: bool = False
    applies: Callable[[Scenario], bool] = lambda scenario: True
    picture: str = ""
    page: str = ""
    lists: tuple[str, ...] = ()
