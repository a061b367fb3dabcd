"""What the results show while there is no answer: why not, and the next step."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.results.order import OrderPage
from tflow_app.views.results.terminals import TerminalsPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.layouts import vbox
from tflow_app.widgets.style import restyle
from tflow_app.widgets.text import described, no_mnemonic, plain_label, sentence
from tflow_core.model.units import format_duration
from tflow_core.model.words import words_for
from tflow_core.problems.table import MAX_FLOW, QUICKEST, question_for
from tflow_core.results import PriorityResult

_FIRST_DEADLINE = 3600


class Advice(NamedTuple):
    title: str
    text: str = ""
    button: str = ""
    action: Callable[[], object] | None = None
    choose_terminals: bool = False
    choose_order: bool = False
    fault: bool = False
    choose_flows: bool = False


def advise(workspace: Workspace) -> Advice:
    scenario, advice = workspace.document.scenario, _next_step(workspace)
    sends = bool(scenario.traffic) or (scenario.kind == "contacts" and len(scenario.nodes) > 1)
    return advice._replace(choose_terminals=False, choose_flows=not advice.choose_order) if sends else advice


def _next_step(workspace: Workspace) -> Advice:
    scenario, solver = workspace.document.scenario, workspace.solver
    words, contacts = words_for(scenario), scenario.kind == "contacts"
    if len(scenario.nodes) < 2 and not scenario.study.floors and not (solver.runner.busy and scenario.supply):
        steps = f"Draw {words.node}s and {words.edge}s on the map, then mark a source and the {words.sink}s."
        return Advice("Nothing to solve yet", f"{steps} The answer appears here, and follows every edit.")
    study = scenario.study
    has_source = bool(study.people or study.rooms) or any(node.supplies for node in scenario.nodes)
    has_sink = bool(study.shelters or study.exits) or any(node.sink for node in scenario.nodes)
    if not (scenario.traffic or (has_source and has_sink)):
        if contacts:
            return Advice("What should be sent?", "Choose where it starts and where it must go.")
        title = f"Where are the {words.sink}s?" if has_source else f"Where are the {scenario.unit}?"
        if study or scenario.crs:  # On a real map, one place out of a list of all is no way to start.
            step = "Exits" if has_source else "Rooms" if study.floors else "People"
            how = "to draw them" if study.floors else "to add a file or to draw them"
            return Advice(
                title if has_source else "Where are the people?", f"Open {step} on the left, {how}."
            )
        text = f"Add people and {words.sink}s from the list on the left, or choose one place of each here."
        return Advice(title, text, choose_terminals=True)
    if solver.runner.busy:
        return Advice("Solving…", solver.note or question_for(solver.question, scenario).help)
    if solver.error and not solver.refused:
        return Advice("The solve failed", solver.error, "Try again", solver.solve, fault=True)
    if solver.error:
        return _on_refusal(workspace)
    return Advice("Ready to solve", question_for(solver.question, scenario).help, "Solve", solver.solve)


def _on_refusal(workspace: Workspace) -> Advice:
    document, solver = workspace.document, workspace.solver
    scenario, reason = document.scenario, solver.reason
    advice = Advice("This cannot be answered yet", sentence(f"{reason}."))
    if "needs a deadline" in reason:
        return Advice(
            "By when?",
            "This question needs a deadline. Type one above; you can then drag it on the timeline.",
            f"Start with {format_duration(_FIRST_DEADLINE)}",
            lambda: document.edit("Set the deadline", replace(document.scenario, deadline=_FIRST_DEADLINE)),
        )
    asked = question_for(solver.question, scenario)
    if asked.result is PriorityResult and "order" in reason:
        text = advice.text if solver.options else "Move the most important to the top."
        return Advice("Who comes first?", text, choose_order=True)
    if scenario.districts and reason.startswith("district "):
        if document.undo_stack.canUndo():
            return advice._replace(button="Undo the last change", action=document.undo_stack.undo)
        caption = "Take back the districts' orders"
        return advice._replace(
            button=caption, action=lambda: document.edit(caption, replace(document.scenario, districts=()))
        )
    if f"({QUICKEST.name})" in reason:
        caption = f"Ask “{QUICKEST.title_for(scenario.kind)}” instead"
        return advice._replace(button=caption, action=lambda: solver.ask(QUICKEST.name))
    if solver.options != solver.usual_options(solver.question):
        return advice._replace(
            button="Reset the options", action=lambda: solver.ask(solver.question, solver.method)
        )
    if solver.method:
        return advice._replace(button="Use the standard method", action=lambda: solver.ask(solver.question))
    unlimited = scenario.supply is None and asked.needs_all_in and asked.figure == "time"
    if unlimited or (scenario.traffic and "traffic" not in asked.honours):
        caption = f"Ask “{MAX_FLOW.title_for(scenario.kind)}” instead"
        advice = advice._replace(button=caption, action=lambda: solver.ask(MAX_FLOW.name))
    return advice


class Guidance(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._advice = Advice("")
        self.title, self.text = plain_label(role="heading", wrap=True), plain_label(role="muted", wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button = QPushButton()
        self.button.clicked.connect(lambda: self._advice.action and self._advice.action())
        self.terminals = TerminalsPage(workspace)
        self.order = OrderPage(workspace)
        column = vbox(self.title, self.text, on=self, margins=0)
        column.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addWidget(self.terminals)
        self.keep_order = button("Use this order", self.order.accept, "Serve them as they are listed")
        self.order.column.addWidget(self.keep_order, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addWidget(self.order, 100)
        column.addStretch(1)

    def refresh(self) -> None:
        advice = self._advice = advise(self._workspace)
        self.title.setText(advice.title)
        self.text.setText(advice.text)
        restyle(self.text, "role", "error" if advice.fault else "muted")
        described(self.button, advice.button or "Next step").setText(no_mnemonic(advice.button))
        self.button.setVisible(bool(advice.button))
        self.terminals.setVisible(advice.choose_terminals)
        self.order.setVisible(advice.choose_order)
        if advice.choose_order:
            self.order.show_result(None)
        if advice.choose_terminals:
            self.terminals.show_result(None)
