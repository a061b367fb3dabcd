"""Which scenario is the baseline, and how the map differs from it."""

from PySide6.QtCore import QObject, Signal

from tflow_app.state.baseline import without_variants
from tflow_app.state.emphasis import Differences
from tflow_app.state.result import Result
from tflow_app.state.variants import MAIN, Variants
from tflow_app.state.workspace import Workspace
from tflow_core.analysis.routes import is_standard
from tflow_core.errors import InputError
from tflow_core.model.scenario import Scenario

PINNED = "The pinned answer"


class BaselineChoice(QObject):
    """The baseline is the main scenario, a variant, or a pinned copy of the map as it once was."""

    changed = Signal()

    def __init__(self, workspace: Workspace, variants: Variants, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._variants = workspace, variants
        self._chosen: str | None = None
        self.pinned: Scenario | None = None
        self.on_map = False
        self._drawn: Differences | None = None
        self._followed: object = None
        workspace.document.history_changed.connect(self._follow)
        workspace.document.replaced.connect(lambda: self.choose(None))
        workspace.solver.state_changed.connect(self._follow_question)
        workspace.solver.baseline.changed.connect(self._draw)
        workspace.emphasis.changed.connect(self._follow_map)

    @property
    def chosen(self) -> str | None:
        """A variant that has gone leaves the main scenario as the baseline."""
        return self._chosen if self._chosen in self._variants.names else None

    def choose(self, name: str | None) -> None:
        self._chosen, self.pinned = name, None
        self._follow()

    def pin(self) -> None:
        self.pinned = without_variants(self._workspace.document.committed)
        self._follow()

    def show_on_map(self, on: bool) -> None:
        self.on_map = on
        self._draw()
        if on and not self._drawn:
            self._workspace.said.emit("The difference appears once both plans are tidied.")

    def _follow_question(self) -> None:
        if self._followed != self._workspace.solver.asked:
            self._follow()
        elif self.on_map:
            self._draw()

    def _follow(self) -> None:
        solver, name = self._workspace.solver, self.chosen
        self._followed = solver.asked
        try:
            if self.pinned:
                solver.baseline.follow(PINNED.lower(), self.pinned, solver.asked)
            elif name == self._variants.open:
                solver.baseline.clear()
            else:
                solver.baseline.follow(
                    name or MAIN, without_variants(self._variants.scenario(name)), solver.asked
                )
        except InputError as error:
            solver.baseline.clear(str(error))
        self.changed.emit()

    def _draw(self) -> None:
        """Only between tidied plans: others differ for no reason."""
        solver, drawn = self._workspace.solver, None
        result = solver.current
        other = result and solver.baseline.against(result.answer)
        if (
            self.on_map
            and result
            and other
            and other.tidied
            and (result.tidied or not is_standard(result.answer))
        ):
            title = f"Against the baseline: {solver.baseline.name}"
            drawn = Differences(title, _changes(other, result), "Carries more", "Carries less")
        if drawn or self._drawn:
            self._drawn = drawn
            self._workspace.emphasis.show(drawn)

    def _follow_map(self) -> None:
        if self._drawn and self._workspace.emphasis.current is not self._drawn:
            self._drawn, self.on_map = None, False
            self.changed.emit()


def _changes(before: Result, after: Result) -> dict[str, float]:
    old, new = (
        dict(zip(each.answer.scenario.edge_index, each.motion.carried.tolist(), strict=True))
        for each in (before, after)
    )
    return {id: by for id in new if (by := round(new[id] - old.get(id, 0.0), 6))}
