"""The menu bar and the tool bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent
from PySide6.QtWidgets import QMenu, QToolBar

from tflow_app.state.job import job_of
from tflow_app.views.results.methods.growth_dialog import GrowthDialog
from tflow_app.views.whatif.panel import CONTRAFLOWS, FIXES, LOSSES, SITES, VARIANTS
from tflow_app.widgets import user_folders
from tflow_app.widgets.actions import command
from tflow_app.widgets.icons import icon
from tflow_app.widgets.text import described, no_mnemonic
from tflow_app.widgets.theme import MODES
from tflow_app.window.dialogs.help import ShortcutsDialog, shortcuts_of, show_about
from tflow_app.window.dialogs.simulator import check_in_simulator

if TYPE_CHECKING:
    from tflow_app.window.main_window import MainWindow


class _OwnLetters(QObject):
    """An open menu leaves the focus on the map, whose tools would take the menu's underlined letters."""

    def eventFilter(self, menu: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.ShortcutOverride:
            return False
        event.setAccepted(event.text().isalpha())
        return event.isAccepted()


class Menus:
    """Builds the menus and the tool bar. Each menu has one `_fill_` method, where a new entry goes."""

    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        titles = ("&File", "&Edit", "&View", "&Solve", "&Help")
        self.by_name = {title[1:]: window.menuBar().addMenu(title) for title in titles}
        self.tool_bar = QToolBar("Main", movable=False, iconSize=QSize(18, 18))
        self.tool_bar.setObjectName("main")
        self.tool_bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._need_a_scenario: list[QAction] = []
        self._fill_file(self.by_name["File"])
        self._fill_edit(self.by_name["Edit"])
        self._fill_view(self.by_name["View"])
        self._fill_solve(self.by_name["Solve"])
        self._fill_help(self.by_name["Help"])
        letters = _OwnLetters(window)
        for menu in window.menuBar().findChildren(QMenu):
            menu.installEventFilter(letters)
        for action in self.tool_bar.actions():
            if not action.isSeparator() and (tool := self.tool_bar.widgetForAction(action)):
                described(tool, action.iconText(), action.toolTip()).setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tool_bar.addSeparator()
        self.tool_bar.addWidget(window.question_bar)

    def show_planning(self, planning: bool) -> None:
        """The start page has no use for most commands."""
        self.tool_bar.setVisible(planning)
        for name in ("Edit", "Solve"):
            self.by_name[name].menuAction().setEnabled(planning)
        for action in self._need_a_scenario:
            action.setEnabled(planning)

    def _fill_file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        new = partial(command, window)
        open_file = new("&Open…", files.choose_file, "Ctrl+O", "Open a file of any known format", "open")
        self.save = new("&Save", files.saving.save, "Ctrl+S", "Save as a .tflow file", "save")
        fresh = menu.addMenu(icon("new"), "&New")
        fresh.addAction(new("&Town from map files…", partial(window.start, "town")))
        fresh.addAction(new("&Building", partial(window.start, "building")))
        fresh.addAction(new("&Contact plan from a file…", partial(window.start, "contacts")))
        fresh.addSeparator()
        fresh.addAction(new("Empty &evacuation", partial(files.new, "evacuation"), "Ctrl+N"))
        fresh.addAction(new("Empty contact &plan", partial(files.new, "contacts"), "Ctrl+Shift+N"))
        fresh.addAction(new("&Grid town…", files.new_grid_town, tip="Equal blocks around one shelter"))
        menu.addActions([open_file, new("Open a &folder…", files.choose_folder)])
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        self._examples = menu.addMenu("Open an e&xample")
        self._examples.aboutToShow.connect(self._list_examples)
        merge = new("&Merge a table…", files.choose_table, tip="Add a spreadsheet's rows to this scenario")
        layer = new("A&dd a layer…", files.choose_layer, "Ctrl+L", "Add people, shelters, zones or a hazard")
        menu.addActions([layer, merge])
        menu.addSeparator()
        writing = [self.save, new("Save &as…", files.saving.save_as, "Ctrl+Shift+S")]
        menu.addActions(writing)
        exports = menu.addMenu(icon("export"), "&Export")
        exports.addActions(window.report_exports.actions)
        exports.addSeparator()
        tip = "Write the scenario or the plan for another program"
        exports.addAction(new("&Scenario or plan…", window.export, "Ctrl+E", tip))
        writing += [exports.menuAction(), *exports.actions()]
        menu.addSeparator()
        close = new("C&lose", window.close_scenario, "Ctrl+W", "Go back to the start page", "home")
        menu.addActions([close, new("&Quit", window.close, "Ctrl+Q")])
        self._need_a_scenario += [layer, merge, *writing, close]
        self.tool_bar.addActions([close, open_file, self.save])

    def _list_examples(self) -> None:
        """Under the names that the start page has read for them."""
        self._examples.clear()
        for name, card in self._window.start_page.examples.items():
            opening = partial(self._window.files.open, f"example:{name}")
            self._examples.addAction(command(self._examples, no_mnemonic(card.accessibleName()), opening))

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in user_folders.recent_files():
            opening = partial(self._window.files.open, path)
            self._recent.addAction(command(self._recent, no_mnemonic(path.name), opening, tip=str(path)))
        if self._recent.isEmpty():
            self._recent.addAction("Nothing yet").setEnabled(False)

    def _fill_edit(self, menu: QMenu) -> None:
        window, stack = self._window, self._window.workspace.document.undo_stack
        self.undo = command(window, "&Undo", stack.undo, "Ctrl+Z", picture="undo")
        self.redo = command(window, "&Redo", stack.redo, "Ctrl+Shift+Z; Ctrl+Y", picture="redo")
        for action, verb, possible, named in (
            (self.undo, "&Undo", stack.canUndoChanged, stack.undoTextChanged),
            (self.redo, "&Redo", stack.canRedoChanged, stack.redoTextChanged),
        ):
            action.setEnabled(False)
            action.setIconText(verb[1:])
            possible.connect(action.setEnabled)
            named.connect(partial(_name_step, action, verb))
        menu.addActions([self.undo, self.redo])
        menu.addSeparator()
        menu.addActions(window.editor.edit_actions)
        menu.addSeparator()
        menu.addAction(command(window, "Edit &values", window.edit_values, "Ctrl+I", "Go to the inspector"))
        menu.addAction(command(window, "Scenario se&ttings", window.edit_settings, "Ctrl+,"))
        self.tool_bar.addSeparator()
        self.tool_bar.addActions([self.undo, self.redo])

    def _fill_view(self, menu: QMenu) -> None:
        window = self._window
        menu.addActions(window.editor.view_actions)
        menu.addSeparator()
        playback = menu.addMenu("Play&back")
        playback.addActions(window.transport.playback_actions)
        self._need_a_scenario += [playback.menuAction(), menu.addMenu(window.panels.menu)]
        themes, group = menu.addMenu("&Theme"), QActionGroup(window)
        for mode, title in MODES.items():
            action = command(group, title, partial(window.choose_theme, mode))
            action.setCheckable(True)
            action.setChecked(mode == window.workspace.theme.mode)
            themes.addAction(action)
        menu.addAction(command(window, "&Reset the layout", window.reset_layout))

    def _fill_solve(self, menu: QMenu) -> None:
        window, show = self._window, self._window.show_what_ifs
        menu.addActions(window.question_bar.solve_actions)
        menu.addSeparator()

        def add(text: str, run: Callable[[], object], tip: str, keys: str = "") -> QAction:
            menu.addAction(action := command(window, text, run, keys, tip))
            return action

        add("What to &fix first", partial(show, FIXES), "Rank the bottlenecks by real gain", "F6")
        add("&Worst losses", partial(show, LOSSES), "Rank by the damage of losing each", "Shift+F6")
        reverse = add("Streets to &reverse", partial(show, CONTRAFLOWS), "Find the best few to turn round")
        refuge = add("Where a refuge &helps", partial(show, SITES), "Find the best site for one more refuge")
        add("&Variants", partial(show, VARIANTS), "Make, open and compare named versions", "F7")
        add("Swee&p…", window.what_ifs.open_sweep, "Try a whole range of what-ifs")
        study = add("St&udy…", window.what_ifs.open_study, "Times by zone and condition, and latest orders")
        add("Let capacity &grow…", self._ask_growth, "Find out where more capacity stops paying")
        menu.addSeparator()
        check, tip = partial(check_in_simulator, window, window.workspace), "Get a second opinion from SUMO"
        simulator = add("Check in a traffic si&mulator…", check, tip)

        def offer() -> None:
            job = job_of(window.workspace.document.scenario)
            for action in (reverse, simulator):
                action.setVisible(job == "town")
            for action in (refuge, study):
                action.setVisible(job != "contacts")

        menu.aboutToShow.connect(offer)

    def _ask_growth(self) -> None:
        GrowthDialog(self._window, self._window.workspace).run()

    def _fill_help(self, menu: QMenu) -> None:
        window = self._window
        menu.addAction(command(window, "&Shortcuts", self._show_shortcuts, "F1"))
        menu.addAction(command(window, "&About tflow", partial(show_about, window)))

    def _show_shortcuts(self) -> None:
        window = self._window
        panels = {
            "Timeline": window.timeline.shortcuts(),
            "Tables": list(shortcuts_of(window.edge_table.view)),
        }
        ShortcutsDialog(window, self.by_name, panels).show()


def _name_step(action: QAction, verb: str, step: str) -> None:
    action.setText(f"{verb} {no_mnemonic(step[:1].lower() + step[1:])}".strip())
