"""Paints the rows that are in sight, with one call for all the bars of a colour."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.geometry import TimeLayout
from tflow_app.views.timeline.rows import Group, RowList
from tflow_app.views.timeline.span import TimeRange
from tflow_app.views.timeline.tips import transit_text
from tflow_app.views.timeline.tracks import NO_BARS, Bars, EdgeTrack, Tracks, Use
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import draw_text, tint
from tflow_app.widgets.charts.ticks import time_ticks
from tflow_app.widgets.icons import icon
from tflow_app.widgets.style import blend
from tflow_app.widgets.theme import flow_colour
from tflow_core.model.columns import Floats
from tflow_core.model.floors import STAIR
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_rate, is_data

MARGIN = 3  # pixels between a bar and the rim of its row
ARROW_WIDTH = 22  # the width of the arrow that opens a group
_NARROWEST_LABELLED = 64  # pixels; no rate would fit on a narrower bar
_THINNEST = 3  # pixels, so that the briefest window can still be seen


class BarPainter:
    """Paints each row's name, its windows, the flow in them and their bottlenecks."""

    def __init__(self, workspace: Workspace, rows: RowList, span: TimeRange) -> None:
        self._workspace, self._rows, self._span = workspace, rows, span
        self.tracks = Tracks()
        self._batch = PrimitiveArray(QRectF, 4)

    def paint(self, painter: QPainter, layout: TimeLayout) -> None:
        self.tracks.set_result(self._workspace.solver.result)
        sight, area = layout.rows_in_sight(len(self._rows)), layout.area
        painter.setClipRect(QRectF(0, area.top(), area.right() + 1, area.height()))
        self._paint_ground(painter, layout, sight)
        contents = [self._content(position) for position in sight]
        self._paint_names(painter, layout, sight, [use for _, use, _ in contents])
        painter.setClipRect(area)
        if contents:
            self._paint_bars(painter, layout, sight, contents)
        for position, (_, _, track) in zip(sight, contents, strict=True):
            if track and len(track.start):
                self._paint_figures(painter, layout, position, track)

    def _content(self, position: int) -> tuple[Bars, Use, EdgeTrack | None]:
        row, edges = self._rows.items[position], self._workspace.document.scenario.edges
        if isinstance(row, Group):
            members = [edges[k] for k in row.edges]
            return self.tracks.union(row.node, members), self.tracks.use_of_all(members), None
        track = self.tracks.track(edges[row])
        return track.bars, self.tracks.use(track.edge), track

    def _paint_ground(self, painter: QPainter, layout: TimeLayout, sight: range) -> None:
        colours, selection, area = self._workspace.theme.colours, self._workspace.selection, layout.area
        edges, right = self._workspace.document.scenario.edges, area.right() + 1
        chosen = QColor(blend(colours.paper, colours.selection, 0.13))
        for position in sight:
            row, band = (
                self._rows.items[position],
                QRectF(0, layout.top_of(position), right, layout.row_height),
            )
            if row.node in selection.nodes if isinstance(row, Group) else edges[row].id in selection.edges:
                painter.fillRect(band, chosen)
            elif isinstance(row, Group):
                painter.fillRect(band, QColor(colours.window))
        moments = time_ticks(layout.start, layout.end, area.width(), self._span.epoch)
        uprights = [round(layout.x(time)) for time, _ in moments] + [round(area.left()) - 1]
        levels = [layout.top_of(position + 1) - 1 for position in sight]
        painter.setPen(QColor(blend(colours.paper, colours.rule, 0.55)))
        painter.drawLines(
            [QLineF(x, area.top(), x, area.bottom()) for x in uprights]
            + [QLineF(0, y, right, y) for y in levels]
        )

    def _paint_names(self, painter: QPainter, layout: TimeLayout, sight: range, uses: list[Use]) -> None:
        colours, rows, metrics = self._workspace.theme.colours, self._rows, painter.fontMetrics()
        height, indent = layout.row_height, ARROW_WIDTH + 8 if rows.listing.group else 10
        baseline = (height + metrics.capHeight()) // 2
        for position, use in zip(sight, uses, strict=True):
            row, top, left = rows.items[position], layout.top_of(position), indent
            if isinstance(row, Group):
                arrow = icon("expanded" if row.node in rows.opened else "collapsed")
                arrow.paint(painter, QRect(6, top + (height - 14) // 2, 14, 14))
                left = ARROW_WIDTH
            if len(use.full):
                painter.fillRect(0, top + MARGIN, 3, height - 2 * MARGIN - 1, QColor(colours.bottleneck))
            room = round(layout.area.left()) - left - 6
            text = metrics.elidedText(rows.label(row), Qt.TextElideMode.ElideMiddle, room)
            draw_text(painter, left, top + baseline, text, colours.text)
            if (detail := rows.detail(row)) and (used := metrics.horizontalAdvance(text) + 7) < room - 36:
                detail = metrics.elidedText(detail, Qt.TextElideMode.ElideRight, room - used)
                draw_text(painter, left + used, top + baseline, detail, colours.muted)

    def _paint_bars(
        self,
        painter: QPainter,
        layout: TimeLayout,
        sight: range,
        contents: list[tuple[Bars, Use, EdgeTrack | None]],
    ) -> None:
        colours, solver = self._workspace.theme.colours, self._workspace.solver
        # While a live answer is on its way, only what was edited fades; otherwise dragging would flicker.
        abandoned = solver.stale and not solver.runner.busy
        faded = [
            abandoned or (track is not None and use.edge is not track.edge) for _, use, track in contents
        ]

        def fill(rects: Floats, colour: str, share: float) -> None:
            batch_paint.set_style(painter, blend(colours.paper, colour, share))
            self._draw(painter, rects)

        capacity = _rects(layout, sight, [bars for bars, _, _ in contents])
        wide = capacity[:, 2] > 4
        fill(capacity[wide], colours.edge, 0.36)
        fill(capacity[~wide], colours.edge, 1)
        for old in sorted(set(faded)):
            uses = [use if fade == old else Use() for (_, use, _), fade in zip(contents, faded, strict=True)]
            flow = _rects(layout, sight, [NO_BARS if use.layers else use.flow for use in uses])
            full = _rects(layout, sight, [NO_BARS if use.layers else use.full for use in uses])
            for position, use in zip(sight, uses, strict=True):
                row = range(position, position + 1)
                for k, bars in use.layers:
                    fill(_rects(layout, row, [bars]), flow_colour(colours, k), 0.3 if old else 0.75)
                if use.layers:  # The colours are the flows', so a bottleneck keeps only its firm top.
                    tops = _rects(layout, row, [use.full])
                    tops[:, 3] = 2
                    fill(tops, colours.bottleneck, 0.35 if old else 1)
            for rects, colour in ((flow, colours.flow), (full, colours.bottleneck)):
                fill(rects, colour, 0.2 if old else 0.42)
                # Small bars are solid, to stay visible. A firm top marks a bottleneck beyond its hue.
                small = _specks(rects)
                rects[~small, 3] = 2
                fill(rects if rects is full else rects[small], colour, 0.35 if old else 1)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QColor(colours.edge))
        self._draw(painter, capacity[wide] + (0, -1, 0, 1))
        painter.setPen(QPen(QColor(colours.selection), 2, j=Qt.PenJoinStyle.MiterJoin))
        self._draw(painter, _rects(layout, sight, [self._chosen(track) for _, _, track in contents]))

    def _chosen(self, track: EdgeTrack | None) -> Bars:
        selection = self._workspace.selection
        if track is None or track.edge.id not in selection.edges or not selection.windows:
            return NO_BARS
        return track.bars[[k for k in range(len(track.bars)) if (track.edge.id, k) in selection.windows]]

    def _draw(self, painter: QPainter, rects: Floats) -> None:
        if len(rects):
            self._batch.resize(len(rects))
            self._batch.ndarray()[:] = rects
            painter.drawRects(*self._batch.drawargs())

    def _paint_figures(self, painter: QPainter, layout: TimeLayout, position: int, track: EdgeTrack) -> None:
        """Rate and transit, on the bars that have room, and an arrow on a bar that never ends."""
        seen = np.minimum(track.end, layout.end) - np.maximum(track.start, layout.start)
        if seen.max() <= 16 * layout.per_pixel:
            return
        metrics, unit = painter.fontMetrics(), self._workspace.document.scenario.unit
        floor = layout.top_of(position + 1) - MARGIN - 1
        baseline = floor - (layout.row_height - 2 * MARGIN - 1 - metrics.capHeight()) // 2
        painter.setPen(QColor(self._workspace.theme.colours.text))
        veil, is_used = tint(self._workspace.theme.colours.paper, 0.75), len(self.tracks.use(track.edge).flow)
        for k in np.flatnonzero(seen > _NARROWEST_LABELLED * layout.per_pixel).tolist():
            window, room = track.edge.windows[k], seen[k] / layout.per_pixel - 14
            texts = _figures(window.rate, window.transit, window.transit_end, unit)
            by_rise = track.edge.kind == STAIR and track.edge.length is None and not window.transit
            for text in texts[1:] if by_rise else texts:
                if (width := metrics.horizontalAdvance(text)) <= room:
                    left = round(layout.x(max(track.start[k], layout.start))) + 6
                    if is_used:  # Flow may be drawn in a solid colour, on which text is lost.
                        top = baseline - metrics.capHeight() - 2
                        painter.fillRect(QRectF(left - 2, top, width + 4, metrics.capHeight() + 5), veil)
                    painter.drawText(left, baseline, text)
                    break
        if np.isinf(track.end[-1]) and seen[-1] > 16 * layout.per_pixel:
            x, y = (
                layout.area.right() - 5,
                floor - track.bars[-1, 2] * (layout.row_height - 2 * MARGIN - 1) / 2,
            )
            painter.setPen(QColor(self._workspace.theme.colours.muted))
            painter.drawPolyline([QPointF(x - 3, y - 3), QPointF(x, y), QPointF(x - 3, y + 3)])


@lru_cache(maxsize=1024)
def _figures(rate: Number | None, transit: Number, transit_end: Number | None, unit: str) -> tuple[str, ...]:
    """A bar's label, from the longest form to the shortest."""
    text = format_rate(rate, unit) if rate != 0 else "closed"
    if unit in ("people", "vehicles") and transit > 1 and transit_end is None:
        transit = round(transit)  # The tooltip has the thousandths that a map's lengths give.
    what = "light time " * is_data(unit)  # A bare time would pass for the length of the pass.
    return f"{text} · {what}{transit_text(transit, transit_end)}", text, text.replace(f" {unit}/", "/")


def _specks(rects: Floats) -> np.ndarray:
    """The bars that are flat, or narrow and not merely the fringe of a wide one."""
    x, y, width, height = rects.T
    wide, fringe = width > 4, np.zeros(len(rects), dtype=bool)
    touching = (x[:-1] + width[:-1] >= x[1:]) & (np.diff(y + height) == 0)
    fringe[1:] |= touching & wide[:-1]
    fringe[:-1] |= touching & wide[1:]
    return (height <= 2) | ~(wide | fringe)


def _rects(layout: TimeLayout, sight: range, by_row: Sequence[Bars]) -> Floats:
    """Whole pixels (x, y, width, height), without the bars that are out of sight or would look the same."""
    bars = np.concatenate(by_row)
    row = np.repeat(np.arange(len(sight)), [len(bars) for bars in by_row])
    seen = (bars[:, 1] >= layout.start) & (bars[:, 0] <= layout.end)
    bars, row, area = bars[seen], row[seen], layout.area
    x = np.clip((bars[:, :2] - layout.start) / layout.per_pixel, -8, area.width() + 8)
    x = np.rint(x + area.left())
    height = np.ceil(bars[:, 2] * (layout.row_height - 2 * MARGIN - 2) - 1e-6)
    floor = layout.top_of(sight.start + 1) - MARGIN - 1 + row * layout.row_height
    width = np.maximum(x[:, 1] - x[:, 0], _THINNEST)
    rects: Floats = np.column_stack((x[:, 0], floor - height, width, height))
    return rects[np.r_[True, (rects[1:] != rects[:-1]).any(axis=1)]] if len(rects) else rects
