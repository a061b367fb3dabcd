"""File > Export, for people to read: the report, handouts, the map, the arrival curve and the animation."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from tflow_app.reports import write_handouts, write_report
from tflow_app.reports.handouts import TOO_MANY_DISTRICTS
from tflow_app.state.plan_words import USUAL_DISTRICTS
from tflow_app.state.workspace import Workspace
from tflow_app.widgets import messages
from tflow_app.widgets.actions import command
from tflow_app.widgets.jobs import as_work, delayed_call
from tflow_app.widgets.waiting import wait_for
from tflow_app.window.saving import choose_target
from tflow_core.errors import Cancelled, InputError
from tflow_core.plans.answer import Answer
from tflow_core.problems.table import ONE_ROUTE
from tflow_core.results import OneRouteResult

_HANDOUTS, _APPENDIX = "handouts", "appendix"  # in place of a picture
# The entry, its keys, what it is, its suffixes, and the picture.
_KINDS = (
    ("&Report as PDF…", "Ctrl+P", "PDF report", ".pdf", "map"),
    ("Report as a &web page…", "", "Web page", ".html", "map"),
    ("Report with a&ppendix…", "", "Report with all its tables", ".pdf .html", _APPENDIX),
    ("&Handouts as PDF…", "", "Handouts for districts and posts", ".pdf", _HANDOUTS),
    ("&Districts as GeoPackage…", "", "Districts, routes and posts", ".gpkg", _HANDOUTS),
    ("Districts as Geo&JSON…", "", "Districts, routes and posts", ".geojson", _HANDOUTS),
    ("&Map as PNG…", "", "Picture of the map", ".png", "map"),
    ("Map as S&VG…", "", "Drawing of the map", ".svg", "map"),
    ("Arrival &curve as PNG…", "", "Picture of the curve", ".png", "arrivals"),
    ("Arrival c&urve as SVG…", "", "Drawing of the curve", ".svg", "arrivals"),
    ("&Animation as GIF…", "", "Animation", ".gif", "map"),
)


class ReportExports:
    """The menu entries that write the present answer as a report or a picture."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self._postponed: Callable[[], None] | None = None
        soon = delayed_call(window, 0, self._resume)  # once all views have the finished plan
        workspace.solver.runner.succeeded.connect(lambda _: soon.start())
        workspace.document.changed.connect(self._drop_postponed)
        self.actions = [
            command(window, text, partial(self._export, *kind), keys, f"{kind[0]}, for the present answer")
            for text, keys, *kind in _KINDS
        ]
        self.report, self.handouts = (
            next(action for action in self.actions if action.text().startswith(start))
            for start in ("&Report as PDF", "&Handouts")
        )

    def _postpone(self, export: Callable[[], None]) -> None:
        self._postponed = export
        self._workspace.said.emit("The export follows once the plan is done.")

    def _drop_postponed(self) -> None:
        self._postponed = None

    def _resume(self) -> None:
        export, self._postponed = self._postponed, None
        if export:
            export()

    def _takes_unfinished_plan(self, again: Callable[[], None]) -> bool:
        """If so, the search stops, so that the window keeps showing the plan that is handed out."""
        wait, now = "Export when it is done", "Stop and export this one"
        choice = messages.ask(self._window, "The plan is still being improved.", "", wait, now)
        runner = self._workspace.solver.runner
        if choice == wait and runner.busy:
            self._postpone(again)
            return False
        if choice == now:
            runner.cancel()
        return choice is not None

    def _has_few_enough_districts(self, answer: Answer, again: Callable[[], None]) -> bool:
        """Or else whether the user wants a page for each all the same."""
        count = len(answer.result_as(OneRouteResult).districts)
        if count <= TOO_MANY_DISTRICTS or self._workspace.solver.options.get("districts") == USUAL_DISTRICTS:
            return True
        fewer, all_of_them = f"Plan {USUAL_DISTRICTS} districts", f"Write all {count:,}"
        text = f"This plan has {count:,} districts, and each gets a page."
        detail = "Fewer are easier to order, though the evacuation may take longer."
        if (choice := messages.ask(self._window, text, detail, fewer, all_of_them)) == fewer:
            self._workspace.solver.set_option("districts", USUAL_DISTRICTS)
            self._postpone(again)
        return choice == all_of_them

    def _export(self, title: str, suffixes: str, picture: str) -> None:
        window, solver = self._window, self._workspace.solver
        again = partial(self._export, title, suffixes, picture)
        if picture == _HANDOUTS and solver.question != ONE_ROUTE.name:
            messages.tell(window, "Handouts need a plan with districts.", f"Ask “{ONE_ROUTE.title}” first.")
            return
        unfinished = picture == _HANDOUTS and solver.current and solver.runner.busy
        if unfinished and not self._takes_unfinished_plan(again):
            return
        if not solver.result or solver.stale:
            advice = "Wait for the solve to end." if solver.runner.busy else "Solve first (F5)."
            messages.tell(
                window, "There is no answer for the scenario as it now is.", solver.reason or advice
            )
            return
        answer, outlook, untidy = solver.result.answer, solver.result.outlook, not solver.result.tidied
        if picture == _HANDOUTS and suffixes == ".pdf" and not self._has_few_enough_districts(answer, again):
            return
        variant = self._workspace.variants.open
        ending = " districts" if picture == _HANDOUTS else ""  # or the report would be offered the same name
        path = choose_target(window, self._workspace, "Export", title, tuple(suffixes.split()), ending)
        if not path:
            return

        if picture == _HANDOUTS:
            work = as_work(write_handouts, answer, path)
        else:
            # With the window's own three figures, the report says just what the window does.
            look = {"appendix": True} if picture == _APPENDIX else {"picture": picture}
            work = as_work(write_report, outlook or answer, path, variant=variant, tidy=untidy, **look)

        try:
            wait_for(window, f"Writing {path.name}", work)
        except InputError as error:
            messages.tell(window, "Nothing was exported.", str(error))
        except Cancelled:
            self._workspace.said.emit("Nothing was exported.")
        else:
            self._workspace.said.emit(f"Exported {path}")
