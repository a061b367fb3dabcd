import pytest

from tests.app.panels import hall, settled
from tflow_app.views.whatif.panel import VARIANTS, WhatIfPanel


@pytest.fixture
def panel(qtbot, window):
    """The What-ifs tab, on a hall that empties in 110 s."""
    window.workspace.document.reset(hall())
    assert settled(qtbot, window.workspace).time == 110
    panel = window.findChild(WhatIfPanel)
    window.show_what_ifs(VARIANTS)
    return panel
