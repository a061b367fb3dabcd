"""The controls of the clock."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QMenu,
    QToolButton,
    QWidget,
)

from tflow_app.state.pacing import SPEEDS, Pacing, speed_text
from tflow_app.state.workspace import Workspace
from tflow_app.views.playback.scrubber import Scrubber
from tflow_app.widgets.icons import icon
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import described, plain_label, plain_tip
from tflow_core.model.units import format_clock, format_date


class TransportBar(QWidget):
    """The playback buttons, the slider, the time shown and the speed."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace, self._clock = workspace, workspace.clock
        self.pacing = pacing = Pacing(workspace, self)
        self.action: dict[str, QAction] = {}
        self._add("play", "Play", pacing.toggle, "Space")
        self._add("stop", "Stop, and show the whole plan", pacing.stop, "Shift+Space")
        self._add("back", "Step back", lambda: pacing.step(-1), ",")
        self._add("forward", "Step forward", lambda: pacing.step(1), ".")
        self._add(
            "backwards", "Play backwards; again for faster", lambda: pacing.shuttle(backwards=True), "J"
        )
        self._add("pause", "Pause", self._clock.pause, "K")
        self._add("forwards", "Play forwards; again for faster", lambda: pacing.shuttle(backwards=False), "L")
        self._add_switch("loop", "Loop", pacing.set_looping)
        self._add_switch("skip", "Skip idle time", pacing.set_skipping)
        self.playback_actions: list[QAction] = list(self.action.values())
        self.scrubber = Scrubber(self._clock)
        self.time = described(plain_label(), "Time shown", "The moment that the map shows")
        self.speed = described(QToolButton(), "Playback speed", "How many times faster than life it plays")
        self.speed.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.speed.setMenu(self._speed_menu())
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._lay_out()
        self._clock.moved.connect(self._show_time)
        self._clock.state_changed.connect(self._refresh)
        self._guard = _TypingGuard(self)
        self._refresh()

    def _add(self, name: str, text: str, act: Callable[[], None], key: str = "") -> QAction:
        action = self.action[name] = QAction(text, self)
        action.setShortcut(QKeySequence(key))
        action.setToolTip(plain_tip(f"{text} ({key})" if key else text))
        action.triggered.connect(lambda: act())
        self.addAction(action)
        return action

    def _add_switch(self, name: str, text: str, switch: Callable[[bool], None]) -> None:
        self._add(name, text, lambda: switch(self.action[name].isChecked())).setCheckable(True)

    def _button(self, name: str) -> QToolButton:
        action, button = self.action[name], QToolButton()
        action.setIcon(icon(f"play-{name}"))
        button.setDefaultAction(action)
        button.setAccessibleName(action.text())
        button.setIconSize(QSize(18, 18))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return button

    def _lay_out(self) -> None:
        moves = map(self._button, ("stop", "play"))
        hbox(
            *moves, 6, (self.scrubber, 1), 8, self.time, self.speed, on=self, margins=(4, 1, 8, 1), spacing=1
        )

    def _speed_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.addAction("Whole plan in half a minute").triggered.connect(lambda: self.pacing.set_speed(None))
        for speed, meaning in SPEEDS.items():
            action = menu.addAction(f"{speed_text(speed)}\t{meaning}")
            action.triggered.connect(lambda _=False, speed=speed: self.pacing.set_speed(speed))
        menu.addSeparator()
        menu.addActions([self.action["loop"], self.action["skip"]])
        return menu

    def _text(self, time: float) -> str:
        epoch, places = self._workspace.document.scenario.epoch, 2 if 0 < self._clock.duration < 20 else 0
        if epoch and not places:
            return format_date(int(time), epoch.replace(microsecond=0))
        return format_clock(time, places)

    def _show_time(self) -> None:
        self.time.setText(self._text(self._clock.time))

    def _refresh(self) -> None:
        clock, play = self._clock, self.action["play"]
        controls: list[QAction | QWidget] = [*self.playback_actions, self.scrubber, self.speed, self.time]
        for control in controls:
            control.setEnabled(clock.duration > 0)
        play.setText("Pause" if clock.playing else "Play")
        play.setIcon(icon("play-pause" if clock.playing else "play-play"))
        self.action["loop"].setChecked(clock.looping)
        self.action["skip"].setChecked(self.pacing.skipping)
        self.speed.setText("−" * (clock.playing and clock.backwards) + speed_text(clock.speed))
        # A label of fixed size does not make the window lay itself out again on every frame.
        metrics = self.time.fontMetrics()
        self.time.setFixedSize(
            metrics.horizontalAdvance(self._text(clock.duration)) + 8, metrics.height() + 4
        )
        self._show_time()


class _TypingGuard(QObject):
    """Text fields keep plain keys from shortcuts by themselves. This does the same for buttons and lists."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def _watch(self, old: QWidget | None, new: QWidget | None) -> None:
        if old:
            old.removeEventFilter(self)
        if isinstance(new, QAbstractButton | QAbstractItemView | QComboBox):
            new.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        if isinstance(watched, QAbstractButton):
            wanted = event.key() == Qt.Key.Key_Space
        else:
            wanted = event.key() in (Qt.Key.Key_Space, *b"JKL,.")
        if wanted and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.accept()
            return True
        return False
