"""The Antennas tab: its commands and key, and the view, which loads only once it is seen."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QPoint, QPointF
from PySide6.QtWidgets import QMenu, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.span import TimeRange
from tflow_app.widgets.actions import button
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.text import ElidedLabel, described, no_mnemonic, plain_label
from tflow_core.errors import InputError
from tflow_core.model.bookings import ENDLESS, Wish, passes, with_wish
from tflow_core.model.scenario import Slot
from tflow_core.model.units import format_duration
from tflow_core.model.words import counted
from tflow_core.plans.bookings import passes_booked

if TYPE_CHECKING:
    from tflow_app.views.timeline.antennas.view import AntennasView

_KEY = (
    ("■", "Booked", "flow", "The antenna works with the partner named. The percentage is how busy it is."),
    ("■", "Pinned", "sink", "Every schedule keeps this booking"),
    ("□", "Forbidden", "bottleneck", "No schedule may use this time with this partner"),
    ("▬", "Set-up", "edge", "The antenna turns to its next partner"),
)
_WISHES: tuple[tuple[Wish | None, str, str], ...] = (
    ("pinned", "Pin", "Keep the chosen booking, and plan the rest again"),
    ("forbidden", "Forbid", "Rule out the chosen booking, and plan the rest again"),
    (None, "Free", "Leave the chosen time to the planner again"),
)


class AntennasPanel(QWidget):
    """`export` opens the export of the format that it is given."""

    def __init__(self, workspace: Workspace, export: Callable[[str], object]) -> None:
        super().__init__()
        self._workspace, self.span = workspace, TimeRange(workspace, self)
        self.view: AntennasView | None = None
        self.caption = described(ElidedLabel(), "The chosen booking")
        self.buttons = {
            wish: button(text, partial(self._wish_chosen, wish), tip) for wish, text, tip in _WISHES
        }
        bar = hbox(*self.buttons.values(), 6, (self.caption, 1), margins=(6, 3, 6, 3), spacing=4)
        self._swatches = {colour: plain_label(mark) for mark, _, colour, _ in _KEY}
        for _, name, colour, tip in _KEY:
            bar.addWidget(self._swatches[colour])
            bar.addWidget(described(plain_label(name, "muted"), name, tip))
            bar.addSpacing(4)
        bar.addWidget(button("Fit", self.span.fit, "Show all of time (0)", "link"))
        tip = "Write the bookings as a table, or as an ION or HDTN plan"
        bar.addWidget(button("Export…", lambda: export("bookings-csv"), tip, "link"))
        self._column = vbox(bar, on=self, margins=0, spacing=0)
        self._refit = True
        workspace.document.replaced.connect(self._start_afresh)
        workspace.solver.result_changed.connect(self._follow_result)
        workspace.solver.state_changed.connect(self._describe)
        workspace.theme.changed.connect(self._recolour)
        self._recolour()
        self._describe()

    def showEvent(self, event: QEvent) -> None:
        if self.view is None:
            from tflow_app.views.timeline.antennas.view import AntennasView

            tip = "Click a booking, or choose one with the arrow keys. Right-click to pin any pass."
            self.view = described(AntennasView(self._workspace, self.span), "Bookings by antenna", tip)
            self.view.chosen_changed.connect(self._describe)
            self.view.menu_wanted.connect(self._show_menu)
            self._column.addWidget(self.view, 1)
            self.view.show()
            self.setFocusProxy(self.view)
        self._follow_result()

    def _recolour(self) -> None:
        for colour, swatch in self._swatches.items():
            swatch.setStyleSheet(f"color: {getattr(self._workspace.theme.colours, colour)}")

    def _start_afresh(self) -> None:
        self._refit = True
        self._follow_result()

    def _follow_result(self) -> None:
        if self.isVisible():
            self.span.fit() if self._refit else self.span.follow()
            self._refit = self._refit and self._workspace.solver.result is None

    def _describe(self) -> None:
        solver, mark = self._workspace.solver, self.view.chosen if self.view else None
        for wish, control in self.buttons.items():
            control.setEnabled(mark is not None and mark.kind != (wish or "booked"))
        text = "No bookings yet"
        if solver.result and solver.result.answer.bookings is not None and not mark:
            text = counted(len(passes_booked(solver.result.answer)), "booking")
        if mark:
            from tflow_app.views.timeline.antennas.view import describe

            text = describe(mark, self._workspace.document.scenario)
        self.caption.setText(f"{text} (out of date)" if solver.stale else text)

    def _wish_chosen(self, wish: Wish | None) -> None:
        if self.view and (mark := self.view.chosen):
            self._wish(wish, mark.node, mark.slot)
            self.view.setFocus()

    def _wish(self, wish: Wish | None, node: str, slot: Slot) -> None:
        document = self._workspace.document
        verb = next(text for each, text, _ in _WISHES if each == wish)
        try:
            document.edit(f"{verb} a booking", with_wish(document.scenario, wish, node, slot))
        except InputError as error:
            self._workspace.said.emit(f"Nothing was changed: {error}.")

    def _show_menu(self, point: QPoint | None) -> None:
        assert self.view is not None
        menu = QMenu(self)
        if point is not None:
            self.view.choose_at(QPointF(point))
        for wish, text, _ in _WISHES:
            action = menu.addAction(f"{text} this booking", partial(self._wish_chosen, wish))
            action.setEnabled(self.buttons[wish].isEnabled())
        if point is not None and (row := self.view.row_at(QPointF(point))):
            self._offer_passes(menu, row.node.id, self.view.layout_now().time(point.x()))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.view.mapToGlobal(self.view.rect().center() if point is None else point))

    def _offer_passes(self, menu: QMenu, node: str, time: float) -> None:
        """Whole passes that are in view at that time, booked or not."""
        scenario = self._workspace.document.scenario
        in_view = [
            Slot(partner, start, end)
            for (_, partner), spans in passes(scenario, {node}).items()
            for start, end in spans
            if start <= time < end < ENDLESS
        ]
        for wish, text, _ in _WISHES[:2] if in_view else ():
            choices = menu.addMenu(f"{text} the whole pass of")
            for slot in in_view:
                title = f"{scenario.node(slot.partner).label} ({format_duration(slot.end - slot.start)})"
                choices.addAction(no_mnemonic(title), partial(self._wish, wish, node, slot))
