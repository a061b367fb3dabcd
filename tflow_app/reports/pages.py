"""Blocks on A4 pages. Text is painted as it is, so no name can be taken for markup."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextLayout,
    QTextOption,
)

from tflow_app.map_painting.labels import map_font
from tflow_app.reports.content import UNBREAKABLE, Block, Facts, Map, Section, Table, Text, Verdict, is_figure
from tflow_app.widgets.charts.figures import Figure
from tflow_app.widgets.theme import LIGHT
from tflow_core.control import Control

# In pixels of 96 to the inch.
_LEFT, WIDTH, _TOP, _BOTTOM, _FOOT = 62, 670, 54, 1056, 1072
_PAD, _GAP, _INDENT = 6, 8, 18
DENSITY = 2.5  # device pixels to a pixel: 240 to the inch
_JOINER = "\u2060"  # forbids a break after a hyphen or a slash


class Style(NamedTuple):
    pixels: int
    colour: str = LIGHT.text
    bold: bool = False

    @property
    def line(self) -> float:
        return self.pixels * 1.4

    def indent(self, mark: str) -> float:
        """Of a paragraph that has this mark before it. All numbers get room for two digits."""
        return self.pixels * (2.3 if len(mark) > 1 else 1.4) if mark else 0


_ANSWER, _FACT, _SECTION = Style(18, bold=True), Style(18, bold=True), Style(16, bold=True)
_BODY, NOTE, _CELL = Style(12), Style(11, LIGHT.muted), Style(11)
_HEAD, _BAD = Style(11, LIGHT.muted, True), Style(11, LIGHT.bottleneck)
# The style of each kind of text, its mark, and the gap after it.
_TEXTS = {
    "body": (_BODY, "", _GAP),
    "note": (NOTE, "", _GAP),
    "heading": (Style(14, bold=True), "", 2),
    "bullet": (_BODY, "•", 2),
    "step": (_BODY, "{}.", 2),
    "caution": (Style(12, LIGHT.bottleneck), "!", 2),
}


def printed(title: str, write: Callable[["Pages"], None], control: Control) -> bytes:
    """A PDF of whatever `write` puts on the pages."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)
    writer.setTitle(title)
    writer.setCreator("tflow")
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        pages = Pages(writer, painter, title, control)
        write(pages)
        pages.foot()
    return bytes(buffer.data().data())


def wrapped(text: str, style: Style, width: float, most: int | None = None) -> list[str]:
    """The lines of a text. If there are over `most`, the last ends in an ellipsis."""
    option, lines = QTextOption(), []
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    glued = UNBREAKABLE.sub(lambda found: _JOINER.join(found[0].replace(" ", "\xa0")), text)
    for paragraph in glued.splitlines():
        layout = QTextLayout(paragraph, map_font(style.pixels, bold=style.bold))
        layout.setTextOption(option)
        layout.beginLayout()
        units = paragraph.encode("utf-16-le", "replace")  # Qt counts in these
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            part = units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())]
            lines.append(part.decode("utf-16-le", "replace").replace(_JOINER, "").rstrip())
        layout.endLayout()
    return lines if most is None or len(lines) <= most else [*lines[: most - 1], lines[most - 1][:-2] + "…"]


def _height(figure: Figure) -> float:
    return WIDTH * figure.size.height() / figure.size.width()


def _widths(table: Table) -> list[float]:
    """Figures get what their longest needs. Words get their longest word, and share the rest by bulk."""
    width = QFontMetricsF(map_font(_CELL.pixels)).horizontalAdvance
    head_width = QFontMetricsF(map_font(_HEAD.pixels, bold=True)).horizontalAdvance
    needs, wants = [], []
    for k, column in enumerate(table.columns):
        cells = [row[k] for row in table.rows]
        unbroken = cells if is_figure(column) else [word for cell in cells for word in cell.split()]
        longest = min(max(map(width, unbroken), default=0), WIDTH / (2 if is_figure(column) else 5))
        needs.append(max(longest, head_width(column)) + 3 * _PAD)
        wants.append(0 if is_figure(column) else 1 + sum(map(width, cells)))
    if sum(needs) > WIDTH or not sum(wants):
        return [need * WIDTH / sum(needs) for need in needs]
    return [need + want * (WIDTH - sum(needs)) / sum(wants) for need, want in zip(needs, wants, strict=True)]


class Pages:
    """Fills pages from the top down.

    Attributes:
        number: That of the page being filled.
        most_lines: The lines after which a paragraph or a cell is cut short.
        map_height: That of a `Map`.
        is_draft: Whether pictures only take up their room, which is enough to count pages.
    """

    def __init__(self, writer: QPdfWriter, painter: QPainter, title: str, control: Control) -> None:
        self._writer, self._painter, self._title, self._control = writer, painter, title, control
        self._y, self.number = float(_TOP), 1
        self.most_lines, self.map_height, self.is_draft = 30, 0.0, False

    def section(self, section: Section) -> None:
        self._y += 12 * (self._y > _TOP)
        figures = [_height(block) for block in section.blocks[:2] if isinstance(block, Figure)]
        self.keep(130 + sum(figures))  # a heading stays with what it heads
        self.flow(section.title, _SECTION, after=4)
        self.blocks(section.blocks)

    def blocks(self, blocks: Sequence[Block]) -> None:
        steps = 0
        for block, following in zip(blocks, (*blocks[1:], None), strict=False):
            if isinstance(block, Text):
                style, mark, gap = _TEXTS[block.style]
                steps = steps + 1 if block.style == "step" else 0
                if block.style == "heading":
                    self.keep(44 + (_height(following) if isinstance(following, Figure) else 0))
                ends_list = mark and not (isinstance(following, Text) and following.style == block.style)
                self.flow(block.text, style, after=_GAP if ends_list else gap, mark=mark.format(steps))
            elif isinstance(block, Verdict):
                self._verdict(block)
            elif isinstance(block, Facts):
                self._facts(block)
            elif isinstance(block, Table):
                self._table(block)
            elif isinstance(block, Map):
                self._figure(block.draw(QSize(WIDTH, int(self.map_height))) if self.map_height else None)
            else:
                self._figure(block)

    def flow(self, text: str, style: Style, *, after: float = _GAP, mark: str = "") -> None:
        indent = style.indent(mark)
        for index, line in enumerate(wrapped(text, style, WIDTH - indent, self.most_lines)):
            self.keep(style.line)
            if mark and not index:
                self._draw([mark], style._replace(bold=True), _LEFT + 2, self._y)
            self._y = self._draw([line], style, _LEFT + indent, self._y)
        self._y += after

    def foot(self) -> None:
        metrics = QFontMetricsF(map_font(NOTE.pixels))
        title = metrics.elidedText(" ".join(self._title.split()), Qt.TextElideMode.ElideRight, WIDTH - 80)
        self._draw([title], NOTE, _LEFT, _FOOT)
        self._draw([f"Page {self.number}"], NOTE, _LEFT + WIDTH, _FOOT, ending=True)

    def keep(self, height: float) -> bool:
        """Keep this much together. Returns whether that took a new page."""
        self._control.step("Laying out the pages")
        if self._y + height <= _BOTTOM or self._y == _TOP:
            return False
        self.turn()
        return True

    def turn(self) -> None:
        self.foot()
        self._writer.newPage()
        self._y, self.number = _TOP, self.number + 1

    @property
    def room(self) -> float:
        """The height that is left on this page."""
        return _BOTTOM - self._y

    def picture(self, image: QImage | None, height: float) -> None:
        self.keep(height)
        if image is not None:
            self._painter.drawImage(QRectF(_LEFT, self._y, WIDTH, height), image)
        self._y += height + _GAP

    def _figure(self, figure: Figure | None) -> None:
        image = figure.image(DENSITY) if figure and not self.is_draft else None
        self.picture(image, _height(figure) if figure else 0)

    def _draw(self, lines: Sequence[str], style: Style, x: float, y: float, ending: bool = False) -> float:
        """Lines that start at `x`, or end there. Returns their lower edge."""
        self._painter.setFont(font := map_font(style.pixels, bold=style.bold))
        self._painter.setPen(QColor(style.colour))
        for line in lines:
            shift = QFontMetricsF(font, self._writer).horizontalAdvance(line) if ending else 0
            self._painter.drawText(QPointF(x - shift, y + style.pixels * 1.05), line)
            y += style.line
        return y

    def _fill(self, height: float, colour: str, width: float = WIDTH) -> None:
        self._painter.fillRect(QRectF(_LEFT, self._y, width, height), QColor(colour))

    def _verdict(self, verdict: Verdict) -> None:
        texts = ((verdict.question, NOTE), (verdict.answer, _ANSWER), (verdict.rest, _BODY))
        parts = [
            (wrapped(text, style, WIDTH - 32, 2 * self.most_lines), style) for text, style in texts if text
        ]
        height = 14 + sum(len(lines) * style.line + 2 for lines, style in parts)
        self.keep(height)
        self._fill(height, LIGHT.window)
        self._fill(height, verdict.colour, 5)
        y = self._y + 8
        for lines, style in parts:
            y = self._draw(lines, style, _LEFT + _INDENT, y) + 2
        self._y += height + _GAP

    def _facts(self, facts: Facts) -> None:
        self.keep(2 * NOTE.line + _FACT.line)
        width, bottom = WIDTH / len(facts.items), self._y
        room = width - 2 * _PAD
        fits = all(len(wrapped(fact.value, _FACT, room)) == 1 for fact in facts.items)
        large = _FACT if fits else _FACT._replace(pixels=14)
        for index, fact in enumerate(facts.items):
            y = self._y
            for text, style in (
                (fact.label, NOTE),
                (fact.value, large._replace(colour=_BAD.colour) if fact.is_bad else large),
                (fact.note, _BAD if fact.is_bad else NOTE),
            ):
                y = self._draw(wrapped(text, style, room, 2), style, _LEFT + index * width, y)
            bottom = max(bottom, y)
        self._y = bottom + _GAP

    def _table(self, table: Table) -> None:
        if not table.rows:
            return
        widths = _widths(table)

        def measured(texts: Sequence[str], style: Style) -> tuple[list[list[str]], float]:
            pairs = zip(texts, widths, strict=True)
            cells = [wrapped(text, style, width - 2 * _PAD, self.most_lines) for text, width in pairs]
            return cells, max(map(len, cells)) * style.line + _PAD

        def draw(cells: list[list[str]], height: float, style: Style) -> None:
            x = float(_LEFT)
            for lines, width, column in zip(cells, widths, table.columns, strict=True):
                at = x + width - _PAD if is_figure(column) else x + _PAD
                self._draw(lines, style, at, self._y + _PAD / 2, is_figure(column))
                x += width
            self._y += height
            self._fill(0.6, LIGHT.rule)

        head, head_height = measured(table.columns, _HEAD)
        for index, row in enumerate(table.rows):
            cells, height = measured(row, _CELL)
            if self.keep(height + (0 if index else head_height)) or not index:
                self._fill(head_height, LIGHT.window)
                draw(head, head_height, _HEAD)
            draw(cells, height, _CELL)
        self._y += _GAP
