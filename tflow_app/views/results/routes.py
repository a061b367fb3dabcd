"""The plan as routes: who leaves where, when, by which way; and what each contact carries."""

from collections import Counter
from collections.abc import Sequence
from threading import Event

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from tflow_app.state.emphasis import SubPlan
from tflow_app.state.findings import in_wholes, short_amount
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.route_columns import load_columns, load_tip, route_columns
from tflow_app.widgets.actions import button, switches
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import ElidedLabel
from tflow_core.analysis.routes import Load, Route, Routes, routes
from tflow_core.control import Progress
from tflow_core.model.words import counted, listed, node_label, node_labels
from tflow_core.plans.motion import Motion

_ALL = ""  # in the list of sources; no id is empty


class RoutesPanel(QWidget):
    """Works only while it is seen. Routes are never shown for an answer that is out of date."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._result: Result | None = None
        self.routes: Routes | None = None
        self._sources: list[str] = []
        self._labels: dict[str, str] = {}  # of all sources
        self._emphasis: SubPlan | None = None
        self._arrange()
        self.runner, self._drawer = Runner(self), Runner(self)
        self.runner.succeeded.connect(self._take)
        self.runner.failed.connect(lambda error: self.status.setText(f"No routes: {error}"))
        self._drawer.succeeded.connect(self._emphasise)
        self._soon = delayed_call(self, 0, self._refresh)
        workspace.solver.state_changed.connect(self._refresh)
        workspace.solver.tidier.busy_changed.connect(lambda _: self._soon.start())
        workspace.selection.changed.connect(self._follow_selection)
        workspace.emphasis.changed.connect(self._follow_map)
        workspace.theme.changed.connect(self._list_sources)

    def _arrange(self) -> None:
        row = hbox(margins=(8, 3, 6, 3), spacing=6)
        choices = [("Routes", "Who goes by which way, and when"), ("Contacts", "What each contact carries")]
        self.views = switches(row, choices)
        self.views.idClicked.connect(lambda _: self._list_rows())
        self.status = ElidedLabel(role="muted")
        self.sources = ResultTable("Sources of the routes", "Pick one to see only its routes on the map")
        self.sources.setFixedWidth(200)
        self.sources.wraps = False
        self.sources.picked.connect(self._pick_source)
        self.table = ResultTable("Routes", "Click one to see it on the map")
        self.table.picked.connect(self._pick_row)
        self.uses = ResultTable("Contacts of the route", "Click one to find it on the timeline")
        self.uses.picked.connect(self._pick_row)
        self.uses.hide()
        self.copy = button("Copy table", self._copy, "Copy these rows, to paste into a spreadsheet", "link")
        row.addWidget(self.status, 1)
        row.addWidget(self.copy)
        tables = vbox((self.table, 1), (self.uses, 1), spacing=2)
        vbox(row, (hbox(self.sources, (tables, 1), spacing=6), 1), on=self, margins=0, spacing=0)
        self.setFocusProxy(self.sources)

    def showEvent(self, event: QEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QEvent) -> None:
        if not event.spontaneous():
            self._forget()

    def _forget(self) -> None:
        self.runner.cancel()
        self._result = self.routes = None
        self._single_out(())
        for table in (self.sources, self.table):
            table.show_items((), (), "")
        self.uses.hide()
        self.copy.setEnabled(False)

    def _refresh(self) -> None:
        solver = self._workspace.solver
        if not self.isVisible() or (solver.current is self._result and self._result):
            return
        self._forget()
        for view in self.views.buttons():
            view.setVisible(self._workspace.document.scenario.kind == "contacts")
        result, document = solver.current, self._workspace.document
        if result is None or document.scenario is not document.committed:
            self.status.setText("Routes appear here once the answer is up to date.")
            return
        self.status.setText("Working out routes that are easy to follow…")
        if solver.tidier.busy:
            return

        def work(progress: Progress, cancel: Event) -> Routes:
            found = routes(result.answer, progress, cancel)
            _ = found.scenario.kind == "contacts" and found.loads
            return found

        self._result = result
        self.runner.start(work)

    def _take(self, found: Routes) -> None:
        self.routes, self._sources = found, []
        self._labels = node_labels(found.scenario, {route.source for route in found})
        self._list_sources()
        self._choose(self._selected_sources())

    def _selected_sources(self) -> list[str]:
        selected = self._workspace.selection.nodes
        return [id for id in self.sources.items if id in selected]

    def _list_sources(self) -> None:
        if self.routes is None:
            return
        scenario, sent = self.routes.scenario, Counter[str]()
        for route in self.routes:
            sent.update(dict.fromkeys((_ALL, route.source), route.amount))
        columns = (
            Column("Source", lambda id: self._labels.get(id, "All sources")),
            Column("Sends", lambda id: short_amount(in_wholes(sent[id], scenario.unit), scenario.unit)),
        )
        self.sources.show_items(list(sent), columns, self._workspace.theme.colours.source)

    def _pick_source(self, id: str) -> None:
        self._workspace.selection.set(nodes=[id] if id else [])
        self._choose([id] if id else [])

    def _follow_selection(self) -> None:
        """Selecting an edge, as a click on a contact does, leaves the choice of source alone."""
        if self.routes is not None and not self._workspace.selection.edges:
            self._choose(self._selected_sources())

    def _follow_map(self) -> None:
        if self._emphasis and self._workspace.emphasis.current is not self._emphasis:
            self._emphasis = None
            self._choose([])

    def _choose(self, sources: list[str]) -> None:
        if self.routes is None:
            return
        self._sources = sources
        if len(sources) > 1:
            self.sources.clearSelection()
        else:
            self.sources.selectRow(self.sources.items.index(sources[0]) if sources else 0)
        self._list_rows()
        self._single_out(self.routes.of(*sources), f"Routes from {self._names}")

    @property
    def _names(self) -> str:
        return (
            listed([node_label(self.routes.scenario, id) for id in self._sources], 2) if self.routes else ""
        )

    @property
    def _shows_loads(self) -> bool:
        return self.views.checkedId() == 1 and self._workspace.document.scenario.kind == "contacts"

    def _list_rows(self) -> None:
        if (routes := self.routes) is None:
            return
        scenario, sources, colour = routes.scenario, self._sources, self._workspace.theme.colours.flow
        self.uses.hide()
        if self._shows_loads:
            loads = [load for load in routes.loads if not sources or load.sources.keys() & sources]
            self.table.show_items(
                loads, load_columns(scenario), colour, lambda load: load_tip(scenario, load)
            )
            text = f"{counted(len(loads), 'contact')} in use" + (f" by {self._names}" if sources else "")
        else:
            rows = routes.of(*sources) if sources else list(routes)
            self.table.show_items(
                rows, route_columns(scenario, self._labels), colour, lambda route: route.sentence(scenario)
            )
            text = counted(len(rows), "route") + (f" from {self._names}" if sources else "")
        hint = "" if sources or not routes else " Pick a source, here or on the map, to see only its own."
        self.status.setText(f"{text}.{hint}" + (" Times are in UTC." if scenario.epoch else ""))
        self.copy.setEnabled(bool(self.table.items))

    def _pick_row(self, item: Route | Load) -> None:
        if isinstance(item, Load):
            self._workspace.reveal(windows=[(item.edge, item.window)])
        elif self.routes:
            source, sink = (node_label(self.routes.scenario, id) for id in (item.source, item.sink))
            self._single_out([item], f"One route from {source} to {sink}")
            if (scenario := self.routes.scenario).kind == "contacts":
                loads, colour = self.routes.loads_of([item]), self._workspace.theme.colours.flow
                self.uses.show_items(loads, load_columns(scenario)[:-1], colour)
                self.uses.show()

    def _single_out(self, chosen: Sequence[Route], title: str = "") -> None:
        if not chosen or (routes := self.routes) is None:
            self._drawer.cancel()
            if self._emphasis:
                self._emphasise(None)
        else:
            self._drawer.start(lambda *_: SubPlan(title, Motion(routes.scenario, routes.plan(chosen))))

    def _emphasise(self, part: SubPlan | None) -> None:
        self._emphasis = part
        self._workspace.emphasis.show(part)

    def _copy(self) -> None:
        self.table.copy()
        self._workspace.said.emit(f"Copied {counted(len(self.table.items), 'row')}.")
