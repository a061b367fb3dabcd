"""What an empty window shows: the three jobs, recent files and the examples."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from threading import Event
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeyEvent, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import (
    QAbstractButton,
    QGridLayout,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

import tflow_core
from tflow_app.map_painting.picture import MapPicture
from tflow_app.state.job import Job
from tflow_app.widgets import user_folders
from tflow_app.widgets.actions import button
from tflow_app.widgets.icons import icon
from tflow_app.widgets.jobs import Runner
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.style import blend
from tflow_app.widgets.text import plain_label
from tflow_app.widgets.theme import Theme
from tflow_app.window.files import Files
from tflow_core.control import Progress
from tflow_core.model.scenario import Scenario
from tflow_core.resources import example_paths

_Align = Qt.AlignmentFlag
_PAD = 14  # pixels inside a card's border
_ICON = 32  # pixels
_SHRINK = 2  # A thumbnail is a reduced map, or its markers would hide the network.
_PICTURE_HEIGHT = 150  # pixels
_LAYOUT_MS = 50  # until cards that were hidden have their places
_PAGE_WIDTH = 1120  # pixels, at most
_MOST_RECENT, _RECENT_WIDTH = 4, 190  # files, and pixels for each; the File menu has the rest


class _JobCard(NamedTuple):
    title: str
    about: str
    examples: tuple[str, ...]  # The first of these stands under the card.


_JOBS: dict[Job, _JobCard] = {
    "town": _JobCard(
        "Evacuate a town",
        "Open its roads from OpenStreetMap or a GIS file. Add people, exits and a flood or fire. "
        "Get the time it takes, routes and handouts.",
        ("coast", "town"),
    ),
    "building": _JobCard(
        "Evacuate a building",
        "Draw its floors, rooms, stairs and exits, over a floor plan if you have one. "
        "See when each floor is clear.",
        ("school", "office"),
    ),
    "contacts": _JobCard(
        "Plan satellite contacts",
        "Open TLEs, or an ION or HDTN contact plan. Add traffic, recorders and antennas. "
        "See what is delivered, and get the bookings.",
        ("fleet", "mars"),
    ),
}


class StartCard(QAbstractButton):
    """A large button with a title and all of a description, beside an icon or under an example's map."""

    def __init__(
        self, theme: Theme, title: str, about: str, run: Callable[[], object], picture: str = ""
    ) -> None:
        super().__init__()
        self._theme, self._picture = theme, picture
        self._scenario: Scenario | None = None
        self._map: tuple[object, QImage] | None = None
        self.title = plain_label(role="heading" if picture else "strong", wrap=True)
        self.about = plain_label(role="" if picture else "muted", wrap=True)
        left, top = (2 * _PAD + _ICON, _PAD) if picture else (_PAD, _PICTURE_HEIGHT + _PAD - 4)
        vbox(self.title, self.about, (STRETCH, 1), on=self, margins=(left, top, _PAD, _PAD - 4), spacing=4)
        self._describe(title, about)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMinimumWidth(240)
        self.clicked.connect(lambda: run())

    def show_example(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._describe(scenario.name, scenario.description)
        self.update()

    def _describe(self, title: str, about: str) -> None:
        self.title.setText(title)
        self.about.setText(about)
        self.setAccessibleName(title)
        self.setAccessibleDescription(about)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.click() if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) else super().keyPressEvent(event)

    def paintEvent(self, event: QEvent) -> None:
        colours, outline = self._theme.colours, QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
        lit = self.hasFocus() or self.underMouse()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillPath(outline, QColor(blend(colours.paper, colours.flow, 0.09 * bool(self._picture))))
            if self._picture:
                icon(self._picture, colours.flow).paint(painter, QRect(_PAD, _PAD, _ICON, _ICON))
            else:
                self._paint_map(painter, QRect(6, 6, self.width() - 12, _PICTURE_HEIGHT - 10))
                painter.fillRect(0, _PICTURE_HEIGHT, self.width(), 1, QColor(colours.rule))
            painter.strokePath(outline, QPen(QColor(colours.flow if lit else colours.rule), 1))

    def _paint_map(self, painter: QPainter, area: QRect) -> None:
        if self._scenario is None:
            return
        key = area.size(), self._theme.colours
        if self._map is None or self._map[0] != key:
            picture = MapPicture(
                area.size() * _SHRINK, self._scenario, self._theme.colours, decorations=False
            )
            self._map = key, picture.image(density=self.devicePixelRatio())
        painter.drawImage(area, self._map[1])


class StartPage(QScrollArea):
    """The three jobs, each above an example. A worker reads the examples once the page is shown."""

    def __init__(self, files: Files, theme: Theme, start: Callable[[Job], object]) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._files, self._recent = files, hbox(spacing=4)
        self._runner = Runner(self)
        self._runner.succeeded.connect(self._show_examples)
        self._has_loaded = False
        self.cards = {
            job: StartCard(theme, card.title, card.about, partial(start, job), job)
            for job, card in _JOBS.items()
        }
        self.examples = {
            name: StartCard(theme, name.capitalize(), "", partial(files.open, f"example:{name}"))
            for name in _example_names()
        }
        examples, tip = [*self.examples.values()], "Other examples, and those of the papers' methods"
        self.more = button(f"{len(examples) - len(_JOBS)} more examples", self._show_more, tip, "link")
        self._others = QWidget()
        self._others.setLayout(_grid(examples[len(_JOBS) :]))
        opening = button("Open a file…", files.choose_file, "Of any known format. You can also drop it here.")
        content, page = QWidget(maximumWidth=_PAGE_WIDTH), QWidget()
        vbox(
            (STRETCH, 2),
            _heading(),
            6,
            _grid([*self.cards.values()]),
            hbox(opening, 8, self._recent, STRETCH),
            6,
            hbox(plain_label("Or try an example", "section"), STRETCH, self.more),
            _grid(examples[: len(_JOBS)]),
            self._others,
            (STRETCH, 3),
            on=content,
            spacing=12,
        )
        hbox(STRETCH, (content, 100), STRETCH, on=page)
        self._others.hide()
        self.setWidget(page)

    def _show_more(self) -> None:
        self._others.show()
        self.more.hide()
        first = [*self.examples.values()][len(_JOBS)]
        first.setFocus()
        QTimer.singleShot(_LAYOUT_MS, self, partial(self.ensureWidgetVisible, first))

    def showEvent(self, event: QEvent) -> None:
        self._list_recent()
        if not self._has_loaded:
            self._has_loaded = True
            self._runner.start(_load_examples)

    def _show_examples(self, scenarios: dict[str, Scenario]) -> None:
        for name, card in self.examples.items():
            card.show_example(scenarios[name])

    def _list_recent(self) -> None:
        while (item := self._recent.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        for path in user_folders.recent_files()[:_MOST_RECENT]:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, _RECENT_WIDTH)
            self._recent.addWidget(button(name, partial(self._files.open, path), str(path), "link"))


def _example_names() -> list[str]:
    """One for each job, then the jobs' others, then those of the papers' methods."""
    known = example_paths()
    of_jobs = [[name for name in card.examples if name in known] for card in _JOBS.values()]
    return [*dict.fromkeys([*(names[0] for names in of_jobs), *chain(*of_jobs), *known])]


def _load_examples(progress: Progress, cancel: Event) -> dict[str, Scenario]:
    return {name: tflow_core.load(path, cancel=cancel) for name, path in example_paths().items()}


def _grid(cards: list[StartCard]) -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(12)
    grid.setContentsMargins(0, 0, 0, 0)
    for index, card in enumerate(cards):
        grid.addWidget(card, *divmod(index, len(_JOBS)))
    for column in range(len(_JOBS)):
        grid.setColumnStretch(column, 1)
    return grid


def _heading() -> QGridLayout:
    heading = QGridLayout()
    heading.setHorizontalSpacing(14)
    heading.setVerticalSpacing(0)
    logo = QLabel()
    logo.setPixmap(icon("tflow").pixmap(QSize(56, 56)))
    heading.addWidget(logo, 0, 0, 2, 1)
    heading.addWidget(plain_label("tflow", "title"), 0, 1, _Align.AlignBottom)
    motto = "Can it all get there in time, by which routes, and what holds it back?"
    heading.addWidget(plain_label(motto, "muted"), 1, 1, _Align.AlignTop)
    heading.setColumnStretch(1, 1)
    return heading
