"""Where the window keeps its settings, recovery copies and log. TFLOW_HOME moves them all."""

import os
from pathlib import Path

from platformdirs import user_state_path
from PySide6.QtCore import QSettings


def home() -> Path:
    return Path(os.environ.get("TFLOW_HOME") or user_state_path("tflow", appauthor=False))


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)
