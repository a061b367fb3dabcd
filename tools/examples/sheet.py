"""A transparent background image, drawn in a scenario's own coordinates."""

import io

from PIL import Image, ImageDraw, ImageFont

from tflow_core.model.scenario import Background, Point

Colour = tuple[int, int, int, int]

_OVERSAMPLING = 3


class Sheet:
    """Use half-transparent middle tones, which read on a light window and on a dark one."""

    def __init__(self, left: float, bottom: float, right: float, top: float, pixel: float) -> None:
        self._left, self._top, self._pixel = left, top, pixel
        self._zoom = _OVERSAMPLING / pixel
        self.image = Image.new(
            "RGBA", (round((right - left) * self._zoom), round((top - bottom) * self._zoom))
        )
        self._draw = ImageDraw.Draw(self.image)

    def _at(self, point: Point) -> Point:
        return (point[0] - self._left) * self._zoom, (self._top - point[1]) * self._zoom

    def area(self, points: list[Point], colour: Colour) -> None:
        self._draw.polygon([self._at(point) for point in points], colour)

    def box(self, left: float, bottom: float, right: float, top: float, colour: Colour) -> None:
        self.area([(left, bottom), (right, bottom), (right, top), (left, top)], colour)

    def line(self, points: list[Point], colour: Colour, width: float) -> None:
        self._draw.line([self._at(point) for point in points], colour, round(width * self._zoom), "curve")

    def text(self, point: Point, text: str, colour: Colour, height: float) -> None:
        self._draw.text(self._at(point), text, colour, ImageFont.load_default(height * self._zoom), "mm")

    def background(self) -> Background:
        stream = io.BytesIO()
        self.image.reduce(_OVERSAMPLING).save(stream, "PNG", optimize=True)
        return Background(stream.getvalue(), self._left, self._top, self._pixel, opacity=0.8)
