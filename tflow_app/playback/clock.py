"""The one playhead that the map, the timeline and the charts follow."""

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

_SECONDS_FOR_A_WHOLE_RUN = 30


class Clock(QObject):
    moved = Signal(float)
    state_changed = Signal()
    """Playing, speed, looping or the duration changed."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.time = 0.0
        self.duration = 0.0
        self.speed = 1.0  # scenario seconds a real second
        self.looping = False
        self._watch = QElapsedTimer()
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def set_duration(self, seconds: float) -> None:
        self.duration = seconds
        self.speed = max(seconds / _SECONDS_FOR_A_WHOLE_RUN, 1.0)
        self.seek(self.time)
        self.state_changed.emit()

    def seek(self, seconds: float) -> None:
        self.time = min(max(seconds, 0.0), self.duration)
        self.moved.emit(self.time)

    def play(self) -> None:
        if self.time >= self.duration:
            self.seek(0.0)
        self._watch.start()
        self._timer.start()
        self.state_changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self.state_changed.emit()

    def _advance(self) -> None:
        # By elapsed time, so that slow frames do not slow the story.
        self.seek(self.time + self.speed * self._watch.restart() / 1000)
        if self.time >= self.duration:
            self.seek(0.0) if self.looping else self.pause()
