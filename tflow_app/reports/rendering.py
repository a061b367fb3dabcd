"""A result as the bytes of each kind of file. All are light, as on paper."""

from PySide6.QtCore import QSize

from tflow_app.map_painting.picture import MapPicture
from tflow_app.reports.animation import to_gif
from tflow_app.reports.as_html import to_html
from tflow_app.reports.as_pdf import to_pdf
from tflow_app.reports.compose import arrivals_of
from tflow_app.reports.content import Report
from tflow_app.state.result import Result
from tflow_app.widgets.charts.figures import chart_figure, map_figure
from tflow_app.widgets.theme import LIGHT
from tflow_core.control import Control


def document(report: Report, suffix: str, control: Control) -> bytes:
    return (to_pdf if suffix == ".pdf" else to_html)(report, control)


def still(result: Result, picture: str, size: tuple[int, int], suffix: str) -> bytes:
    area = QSize(*size)
    if picture == "map":
        figure = map_figure(MapPicture(area, result.answer.scenario, LIGHT, result).paint, area)
    else:
        figure = chart_figure("Arrival curve", arrivals_of(result), area)
    return figure.png() if suffix == ".png" else figure.svg()


def animation(result: Result, size: tuple[int, int], frames: int, control: Control) -> bytes:
    area = QSize(*size)
    return to_gif(
        MapPicture(area, result.answer.scenario, LIGHT, result), area, result, LIGHT, frames, control
    )
