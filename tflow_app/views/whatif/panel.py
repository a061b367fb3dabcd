"""The What-ifs tab: the rankings and the variants. It also keeps the dialogs of a sweep and a study."""

from functools import cached_property

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.whatif.baseline_choice import BaselineChoice
from tflow_app.views.whatif.measures import Contraflows, Sites
from tflow_app.views.whatif.rankings import Fixes, Losses, Remedies
from tflow_app.views.whatif.study_dialog import StudyDialog
from tflow_app.views.whatif.sweep_dialog import SweepDialog
from tflow_app.views.whatif.variants_view import VariantsView
from tflow_app.widgets.actions import switches
from tflow_app.widgets.layouts import hbox, vbox

FIXES, SITES, CONTRAFLOWS, LOSSES, VARIANTS = range(5)  # places in _VIEWS
_VIEWS = (
    ("What to fix first", "Rank the bottlenecks by what relieving each really gains"),
    ("Where a refuge helps", "Find the best site for one more refuge, shelter or exit"),
    ("Streets to reverse", "Find the best few streets for a contraflow"),
    ("Worst losses", "Rank the parts of the network by the damage of losing each"),
    ("Variants", "Named versions of the scenario, side by side"),
)


class WhatIfPanel(QWidget):
    """Switches between the variants and the rankings."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.variants = workspace.variants
        self.baseline_choice = BaselineChoice(workspace, self.variants, self)
        row = hbox(margins=(8, 3, 6, 3))
        self.views = switches(row, _VIEWS)
        row.addStretch()
        self._stack = QStackedWidget()
        vbox(row, (self._stack, 1), on=self, margins=0, spacing=0)
        self.views.idClicked.connect(self.show_view)
        self.setFocusProxy(self.views.button(0))
        workspace.document.changed.connect(self._offer_measures)
        workspace.document.replaced.connect(self._offer_measures)
        self._offer_measures()

    def _offer_measures(self) -> None:
        scenario = self._workspace.document.scenario
        evacuation = scenario.kind == "evacuation"
        self.views.button(CONTRAFLOWS).setVisible(evacuation and scenario.unit != "people")
        self.views.button(SITES).setVisible(evacuation)

    # Each part is made when first needed, so that the window starts no slower.
    @cached_property
    def versions(self) -> VariantsView:
        return VariantsView(self._workspace, self.variants, self.baseline_choice)

    @cached_property
    def fixes(self) -> Fixes:
        return Fixes(self._workspace)

    @cached_property
    def losses(self) -> Losses:
        return Losses(self._workspace)

    @cached_property
    def contraflows(self) -> Contraflows:
        return Contraflows(self._workspace)

    @cached_property
    def sites(self) -> Sites:
        return Sites(self._workspace)

    @cached_property
    def study(self) -> StudyDialog:
        return StudyDialog(self._workspace, self)

    @cached_property
    def sweep(self) -> SweepDialog:
        return SweepDialog(self._workspace, self)

    def showEvent(self, event: QEvent) -> None:
        if not self._stack.count():
            self.show_view(VARIANTS if self.variants.names else FIXES, start=False)

    def show_view(self, index: int, *, start: bool = True) -> None:
        """With `start`, a ranking runs by itself, unless it has one for the present answer."""
        view = getattr(self, ("fixes", "sites", "contraflows", "losses", "versions")[index])
        if self._stack.indexOf(view) < 0:
            self._stack.addWidget(view)
        self._stack.setCurrentWidget(view)
        self.views.button(index).setChecked(True)
        self.setFocusProxy(self.views.button(index))
        if start and isinstance(view, Remedies | Losses) and not (view.up_to_date or view.busy):
            view.rank()

    def open_study(self) -> None:
        self.study.show()
        self.study.activateWindow()

    def open_sweep(self) -> None:
        self.sweep.show()
        self.sweep.activateWindow()
