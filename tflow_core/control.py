"""Progress and cancelling, for every long piece of work."""

import time
from collections.abc import Callable
from threading import Event
from typing import Any

from tflow_core.errors import Cancelled

Progress = Callable[[float | None, str], object]
"""Called with the fraction done (None if unknown) and what is being done."""

Cancel = Event | Callable[[], bool]
"""An event that is set, or a function that returns true, once the work should stop."""

_SECONDS_BETWEEN_REPORTS = 0.05


class Control:
    """Long work calls `step` at least every 50 ms or so."""

    def __init__(self, progress: Progress | None = None, cancel: Cancel | None = None) -> None:
        self._progress = progress
        # Anything with `is_set` will do, such as the event of another process.
        asked: Any = getattr(cancel, "is_set", None) or cancel
        self.cancelled: Callable[[], bool] = asked or (lambda: False)
        self._last_report = float("-inf")

    def check(self) -> None:
        """Raise Cancelled if the caller has asked to stop."""
        if self.cancelled():
            raise Cancelled("cancelled")

    def step(self, message: str, fraction: float | None = None) -> None:
        """Report progress, at a limited pace, and stop if asked to."""
        if self._progress and (now := time.monotonic()) - self._last_report >= _SECONDS_BETWEEN_REPORTS:
            self._last_report = now
            self._progress(None if fraction is None else min(max(fraction, 0.0), 1.0), message)
        self.check()

    def quiet(self) -> "Control":
        """For inner work that can be cancelled but whose progress would only confuse."""
        return Control(cancel=self.cancelled)
