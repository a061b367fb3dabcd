"""The window: the start page, or the map with its panels."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QWidget

from tflow_app.state.job import Job
from tflow_app.state.workspace import Workspace
from tflow_app.views.canvas.editor import NetworkEditor
from tflow_app.views.inspector.panel import Inspector
from tflow_app.views.playback.transport import TransportBar
from tflow_app.views.results.panel import ResultsPanel
from tflow_app.views.results.question_bar import QuestionBar
from tflow_app.views.results.routes import RoutesPanel
from tflow_app.views.steps.panel import StepsPanel
from tflow_app.views.tables.columns import EDGES, NODES
from tflow_app.views.tables.panel import TablePanel
from tflow_app.views.tables.problems import ProblemsPanel
from tflow_app.views.timeline.antennas.panel import AntennasPanel
from tflow_app.views.timeline.panel import TimelinePanel
from tflow_app.views.timeline.space_time.panel import SpaceTimePanel
from tflow_app.views.whatif.banner import VariantBanner
from tflow_app.views.whatif.panel import CONTRAFLOWS, FIXES, LOSSES, SITES, VARIANTS, WhatIfPanel
from tflow_app.widgets import user_folders
from tflow_app.widgets.fields.node_attributes import may_have_antennas
from tflow_app.widgets.jobs import shut_down_all
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.text import plain_label
from tflow_app.window.dialogs.exporting import ExportDialog
from tflow_app.window.files import Files
from tflow_app.window.lower_panel import LowerPanel
from tflow_app.window.menus import Menus
from tflow_app.window.report_export import ReportExports
from tflow_app.window.reverse_offer import ReverseOffer
from tflow_app.window.start_page import StartPage
from tflow_app.window.tab_order import step_focus
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import counted, words_for

_REMARK_MS = 10_000  # how long a remark stays in the status bar
_SHARES = {"brief": 0.25, "full": 0.38}  # of the height, for what lies under the map
_PICTURES = (".png", ".jpg", ".jpeg")


class MainWindow(QMainWindow):
    """Creates the workspace and the views, and arranges them."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.workspace = workspace = Workspace(self)
        workspace.theme.set_mode(str(user_folders.settings().value("theme", "system")))
        self.files = Files(self, workspace)
        self.question_bar = QuestionBar(workspace)
        self.steps = StepsPanel(workspace)
        self.editor = NetworkEditor(workspace)
        self.results = ResultsPanel(workspace)
        self.inspector = Inspector(workspace)
        self.transport = TransportBar(workspace)
        self.timeline = TimelinePanel(workspace)
        self.node_table = TablePanel(workspace, NODES)
        self.edge_table = TablePanel(workspace, EDGES)
        self.problems = ProblemsPanel(workspace)
        self.what_ifs = WhatIfPanel(workspace)
        self.start_page = StartPage(self.files, workspace.theme, self.start)
        self.report_exports = ReportExports(self, workspace)
        self.antennas = AntennasPanel(workspace, self.export)
        self._titled = self._tabbed_panels()
        self.panels = LowerPanel(self._titled, self.transport)
        self.menus = Menus(self)
        self.addToolBar(self.menus.tool_bar)
        self._arrange()
        self.results.put_on_top(VariantBanner(workspace.document, workspace.variants))
        self._connect()
        self._restore_layout()
        self._show_planning(False)

    @property
    def planning(self) -> bool:
        """False while the start page shows."""
        return self._pages.currentWidget() is not self.start_page

    def _tabbed_panels(self) -> dict[str, QWidget]:
        """The panels under the map, by title. One that is listed here also gets its menu entry and key."""
        return {
            "Timeline": self.timeline,
            "Nodes": self.node_table,
            "Edges": self.edge_table,
            "Problems": self.problems,
            "Routes": RoutesPanel(self.workspace),
            "What-ifs": self.what_ifs,
            "Space-time": SpaceTimePanel(self.workspace),
            "Bookings": self.antennas,
        }

    def _commands(self) -> dict[str, Callable[[], object]]:
        """What a step or the answer may ask for, beside the tabs and the pages of the results."""
        views = {
            "Variants": VARIANTS,
            "Fixes": FIXES,
            "Losses": LOSSES,
            "Contraflows": CONTRAFLOWS,
            "Sites": SITES,
        }
        steps = ("Stairs", "People", "Exits", "Hazard", "Antennas", "Assumptions")
        return {
            **{title: partial(self.show_what_ifs, view) for title, view in views.items()},
            **{title: partial(self.steps.open_titled, title) for title in steps},
            "Question": self.question_bar.question.showPopup,
            "Settings": self.edit_settings,
            "Import again": self.files.import_again,
            "Merge": self.files.choose_table,
            "Report": self.report_exports.report.trigger,
            "Handouts": self.report_exports.handouts.trigger,
            "Export": self.export,
            "Export bookings": partial(self.export, "bookings-csv"),
            "Export changes": partial(self.export, "diff"),
        }

    def start(self, job: Job) -> None:
        """Begin one of the three jobs, and open its first step."""
        if self.files.start(job):
            self.steps.open_next()

    def show_panel(self, panel: QWidget) -> None:
        self.panels.show_panel(panel)

    def _show_page(self, title: str) -> None:
        if panel := self._titled.get(title):
            self.show_panel(panel)
        elif run := self._commands().get(title):
            run()
        else:
            self.results.open_page(title)

    def show_what_ifs(self, view: int) -> None:
        self.what_ifs.show_view(view)
        self.show_panel(self.what_ifs)

    def export(self, format: str = "") -> None:
        ExportDialog(self, self.workspace, format).run()

    def edit_settings(self) -> None:
        self.workspace.selection.set()
        self.edit_values()

    def edit_values(self) -> None:
        self.inspector.show()
        self.inspector.begin_editing()

    def _follow_selection(self) -> None:
        """The inspector takes room from the answer only while there is something to edit."""
        if (
            not self.workspace.selection
            and (focus := self.focusWidget())
            and self.inspector.isAncestorOf(focus)
        ):
            self.editor.setFocus()
        self.inspector.setVisible(bool(self.workspace.selection))

    def choose_theme(self, mode: str) -> None:
        user_folders.settings().setValue("theme", mode)
        self.workspace.theme.set_mode(mode)

    def close_scenario(self) -> None:
        if self.files.saving.may_discard():
            self.workspace.document.reset(Scenario(unit="people"))
            self._show_planning(False)

    def reset_layout(self) -> None:
        side = min(max(round(self.width() * 0.26), 350), 460)
        self._splitters["across"].setSizes([self.width() - self.steps.width() - side, side])
        self._splitters["right"].setSizes([6000, 4000])
        self._shares = dict(_SHARES)
        self._is_laid_out = True
        self.panels.fold(False)
        self._size_lower_panel()

    @property
    def _lower_size(self) -> str:
        return (
            "brief"
            if self.panels.stack.currentWidget() is self.timeline and self.timeline.is_brief
            else "full"
        )

    def _size_lower_panel(self) -> None:
        share = round(10_000 * self._shares[self._lower_size])
        self._under_map.setSizes([10_000 - share, share])

    def _keep_lower_size(self) -> None:
        above, below = self._under_map.sizes()
        if not self.panels.folded:
            self._shares[self._lower_size] = below / (above + below)

    def focusNextPrevChild(self, forward: bool) -> bool:
        panels = self.steps, self.editor, self.results, self.inspector, self.panels.stack, self.panels
        return (self.planning and step_focus(self, panels, forward)) or super().focusNextPrevChild(forward)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.saving.may_discard():
            event.ignore()
            return
        self.hide()
        self.workspace.clock.pause()
        self.problems.stop()
        self.files.autosave.discard()
        shut_down_all(self)
        settings = user_folders.settings()
        settings.setValue("geometry", self.saveGeometry())
        if self._is_laid_out:
            for name, splitter in self._splitters.items():
                settings.setValue(f"splitters/{name}", splitter.saveState())
            for size, share in self._shares.items():
                settings.setValue(f"under_map/{size}", share)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.acceptProposedAction()
            # Later, because the program that is dragging waits for as long as a dialog is open here.
            QTimer.singleShot(0, self, partial(self._take_dropped, path, _other_files(event.mimeData())))

    def _take_dropped(self, path: Path, others: Sequence[str] = ()) -> None:
        if path.suffix.lower() not in _PICTURES:
            self.files.open_several(path, others) if others else self.files.open_or_merge(path)
            return
        if not self.planning:
            self.files.new("evacuation")
        self.editor.set_background(path)

    def _arrange(self) -> None:
        """From the outside in, because Qt restyles a widget and its children whenever it gets a parent."""
        self.setCentralWidget(centre := QWidget())
        self._pages = QStackedWidget()
        banners = self.files.recovery_banner, self.files.import_banner
        self.reverse_offer = ReverseOffer(self.workspace.document)
        vbox(*banners, self.reverse_offer, self._pages, on=centre, margins=0, spacing=0)
        across, left, right = (
            QSplitter(direction, handleWidth=1)
            for direction in (Qt.Orientation.Horizontal, Qt.Orientation.Vertical, Qt.Orientation.Vertical)
        )
        self._splitters, self._under_map = {"right": right, "across": across}, left
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(planning := QWidget())
        hbox(self.steps, (across, 1), on=planning, margins=0, spacing=0)
        for splitter, first, second in (
            (across, left, right),
            (left, self.editor, self.panels),
            (right, self.results, self.inspector),
        ):
            splitter.addWidget(first)
            splitter.addWidget(second)
            splitter.setCollapsible(0, False)
            splitter.setCollapsible(1, splitter is across)
        across.setStretchFactor(0, 1)
        self.inspector.hide()
        self._size_label = plain_label(role="muted")
        self._size_label.setContentsMargins(0, 0, 8, 0)
        self.statusBar().addPermanentWidget(self._size_label)
        self.statusBar().setSizeGripEnabled(False)

    def _connect(self) -> None:
        document = self.workspace.document
        self.panels.changed.connect(self._size_lower_panel)
        self.timeline.brevity_changed.connect(self._size_lower_panel)
        self._under_map.splitterMoved.connect(self._keep_lower_size)
        self.workspace.selection.changed.connect(self._follow_selection)
        self.inspector.scenario.dismissed.connect(self._follow_selection)
        self.workspace.said.connect(self._say)
        self.steps.page_wanted.connect(self._show_page)
        self.workspace.steps.wanted.connect(self._show_page)
        self.workspace.steps.layer_wanted.connect(self.files.choose_layer)
        self.workspace.solver.fixes_wanted.connect(partial(self.show_what_ifs, FIXES))
        self.files.notes_requested.connect(partial(self.show_panel, self.problems))
        self.problems.counted.connect(self._count_problems)
        for signal in (document.changed, document.history_changed):
            signal.connect(self._describe)
        document.replaced.connect(self._start_afresh)

    def _start_afresh(self) -> None:
        booked = any(node.antennas is not None for node in self.workspace.document.scenario.nodes)
        self.panels.show_panel(self.antennas if booked else self.timeline, focus=False)
        self._follow_selection()
        self._show_planning(True)

    def _restore_layout(self) -> None:
        settings = user_folders.settings()
        geometry = settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(min(room.width(), 1500), min(room.height(), 940))
        self._shares = dict(_SHARES)
        for size in _SHARES:
            with suppress(TypeError, ValueError):
                if 0 < (share := float(str(settings.value(f"under_map/{size}")))) < 1:
                    self._shares[size] = share
        self._is_laid_out = all(
            isinstance(state := settings.value(f"splitters/{name}"), QByteArray)
            and splitter.restoreState(state)
            for name, splitter in self._splitters.items()
        )

    def _show_planning(self, planning: bool) -> None:
        self._pages.setCurrentIndex(int(planning))
        self.menus.show_planning(planning)
        self.statusBar().setVisible(planning)
        if planning and not self._is_laid_out:
            self.reset_layout()
        (self.editor if planning else self.start_page.cards["town"]).setFocus()
        self._describe()

    def _say(self, remark: str) -> None:
        self.statusBar().showMessage(remark, _REMARK_MS)

    def _count_problems(self, count: int) -> None:
        self.panels.describe(
            self.problems, f"Problems ({count:,})" if count else "Problems", pinned=bool(count)
        )

    def _describe(self) -> None:
        document = self.workspace.document
        scenario, words = document.scenario, words_for(document.scenario)
        title = document.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – tflow" if self.planning else "tflow[*]")
        self.setWindowModified(document.unsaved)
        sizes = counted(len(scenario.nodes), words.node), counted(len(scenario.edges), words.edge)
        self._size_label.setText(" · ".join(sizes))
        booked = any(node.antennas is not None for node in scenario.nodes)
        self.panels.describe(self.antennas, "Bookings", pinned=booked, offered=may_have_antennas(scenario))
        for table, noun in ((self.node_table, words.node), (self.edge_table, words.edge)):
            self.panels.describe(table, f"{noun.capitalize()}s")


def _other_files(data: QMimeData) -> list[str]:
    return _local_files(data)[1:]


def _dropped_file(data: QMimeData) -> Path | None:
    return next(map(Path, _local_files(data)), None)


def _local_files(data: QMimeData) -> list[str]:
    """A shapefile that is dropped with its parts counts once."""
    paths = [url.toLocalFile() for url in data.urls() if url.isLocalFile()]
    shapefiles = {Path(path).with_suffix("") for path in paths if path.lower().endswith(".shp")}
    return [p for p in paths if p.lower().endswith(".shp") or Path(p).with_suffix("") not in shapefiles]
