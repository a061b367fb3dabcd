import pytest

from tests.app.canvas.hands import Hands
from tflow_app.canvas.editor import NetworkEditor
from tflow_app.solving.jobs import shut_down_all


@pytest.fixture
def hands(qtbot, workspace):
    workspace.solver.live = False
    editor = NetworkEditor(workspace)
    qtbot.addWidget(editor)
    editor.resize(780, 560)
    with qtbot.waitActive(editor):
        editor.show()
        editor.activateWindow()
    editor.setFocus()
    yield Hands(editor)
    shut_down_all(editor)
