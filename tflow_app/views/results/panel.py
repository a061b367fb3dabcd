"""The answer: a sentence, its pages, and what could change it. Without an answer, the next step."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QScrollArea, QTabBar, QWidget

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.caveats import Caveats
from tflow_app.views.results.guidance import Guidance, advise
from tflow_app.views.results.headline import Headline
from tflow_app.views.results.page import ChartPage, ResultPage
from tflow_app.views.results.pages import PAGES, SEND
from tflow_app.views.results.traffic.sending import SendPage
from tflow_app.widgets.jobs import delayed_call
from tflow_app.widgets.layouts import vbox
from tflow_app.widgets.text import described

_PATIENCE_MS = 250
_LEAST_PAGE = 170  # pixels; with less room the panel scrolls, and the caveats go out of sight first
_TALLEST_CHART = 400  # pixels; a taller one only exaggerates its slope


class ResultsPanel(QScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._workspace = workspace
        self._pages: dict[int, ResultPage] = {}
        self._shown: dict[QWidget, Result] = {}
        self._picked: int | None = None
        self._switching = False
        self.setAccessibleName("Results")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(260)
        self.headline, self.guidance = Headline(workspace), Guidance(workspace)
        self.caveats = Caveats(workspace)
        self.tabs = described(QTabBar(expanding=False), "Pages of the answer")
        for page in PAGES:
            self.tabs.setTabToolTip(self.tabs.addTab(page.title), page.tip)
        self.tabs.currentChanged.connect(self._pick)
        self.tabs.tabBarClicked.connect(self._pick)
        body = QWidget()
        body.setProperty("role", "paper")
        self._column = vbox(
            (self.guidance, 1),
            self.headline,
            self.tabs,
            self.caveats,
            on=body,
            margins=(12, 10, 12, 4),
            spacing=2,
        )
        self._column.addStretch()
        self.setWidget(body)
        self._soon = delayed_call(self, 0, self._refresh)
        workspace.solver.state_changed.connect(self._refresh_soon)
        workspace.solver.runner.busy_changed.connect(self._refresh_soon)
        workspace.solver.result_changed.connect(self._refresh)
        workspace.solver.baseline.changed.connect(self._refresh_soon)
        workspace.last_change.changed.connect(self._refresh_soon)
        workspace.document.replaced.connect(self._start_afresh)
        workspace.theme.changed.connect(self._redraw)

    def put_on_top(self, notice: QWidget) -> None:
        self._column.insertWidget(0, notice)

    def open_page(self, title: str) -> ResultPage:
        index = [page.title for page in PAGES].index(title)
        self._pick(index)
        return self._page(index)

    def showEvent(self, event: QEvent) -> None:
        self._refresh()

    def _refresh_soon(self) -> None:
        """A refusal usually comes straight back after an edit, so "Solving" waits before replacing it."""
        solver = self._workspace.solver
        self._soon.start(_PATIENCE_MS if solver.error and solver.runner.busy else 0)

    def _pick(self, index: int) -> None:
        if not self._switching and index >= 0:
            self._picked = index
            self._refresh()

    def _start_afresh(self) -> None:
        self._picked = None
        self.guidance.terminals.amount.set_value(None)
        self._redraw()

    def _redraw(self) -> None:
        self._shown.clear()
        self._refresh()

    def _page(self, index: int) -> ResultPage:
        if index not in self._pages:
            page = self._pages[index] = PAGES[index].make(self._workspace)
            page.hide()
            if isinstance(page, SendPage):
                page.edited.connect(partial(setattr, self, "_picked", index))
            page.page_wanted.connect(self.open_page)
            if isinstance(page, ChartPage):
                page.setMaximumHeight(_TALLEST_CHART)
            self._column.insertWidget(self._column.indexOf(self.caveats), page, 1)
        return self._pages[index]

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        result = self._workspace.solver.result
        # The same page serves before and after the first answer, so that it keeps the keyboard meanwhile.
        sending = result is None and advise(self._workspace).choose_flows
        tab = self._choose_tab(result) if result else PAGES.index(SEND) if sending else None
        current = None if tab is None else self._page(tab)
        for page in self._pages.values():
            if page is not current:
                page.hide()
        self.guidance.setVisible(result is None)
        self.headline.setVisible(result is not None)
        several = sum(map(self.tabs.isTabVisible, range(len(PAGES)))) > 1
        self.tabs.setVisible(current is not None and several and not sending)
        self._column.setStretchFactor(self.guidance, 0 if sending else 1)
        if result is None:
            self.caveats.hide()
            self.guidance.refresh()
            if isinstance(current, SendPage):
                current.show_result(None)
                current.setMinimumHeight(current.column.minimumSize().height())
                current.show()
            return
        for view in (self.headline, self.caveats, current):
            if view and self._shown.get(view) is not result:
                self._shown[view] = result
                view.show_result(result)
        self.headline.show_standing(result)
        self.caveats.setVisible(bool(self.caveats.shown))
        if current:
            current.setMinimumHeight(max(current.column.minimumSize().height(), _LEAST_PAGE))
            current.show()

    def _choose_tab(self, result: Result) -> int | None:
        offered = [index for index, page in enumerate(PAGES) if page.applies(result)]
        offered = [k for k in offered if k == self._picked or not PAGES[k].on_request] or offered
        if not offered:
            return None
        leading = [index for index in offered if PAGES[index].leads(result)]
        chosen = next(
            index for index in (self._picked, *leading, *offered) if index is not None and index in offered
        )
        self._switching = True
        for index in range(len(PAGES)):
            if self.tabs.isTabVisible(index) != (index in offered):
                self.tabs.setTabVisible(index, index in offered)
        self.tabs.setCurrentIndex(chosen)
        self._switching = False
        return chosen
