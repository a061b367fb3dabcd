"""A report on at most six A4 pages, before any appendix. Drafts without pictures find what fits."""

from collections.abc import Callable
from functools import partial

from tflow_app.reports.content import Report
from tflow_app.reports.pages import NOTE, Pages, Style, printed
from tflow_core.control import Control

MOST_PAGES = 6
_TITLE = Style(24, bold=True)
_LEAST_MAP, _TALLEST_MAP = 220, 560  # pixels
_LINES_ON_PAGE_ONE = (6, 4, 3, 2, 1)  # to a paragraph. Only names of absurd length need fewer than the first.
# The share of each long table's rows, and the lines to a paragraph or cell.
_CUTS = ((1, 12), (0.8, 12), (0.6, 8), (0.4, 6), (0.2, 4), (0, 2), (0, 1))
_LINES_IN_AN_APPENDIX = 30


def to_pdf(report: Report, control: Control) -> bytes:
    def draft(write: Callable[[Pages], None]) -> tuple[int, float]:
        """The pages that it takes, and the room that is left on the last."""
        ends = []

        def measure(pages: Pages) -> None:
            pages.is_draft = True
            write(pages)
            ends.append((pages.number, pages.room))

        printed(report.title, measure, control)
        return ends[0]

    for front_lines in _LINES_ON_PAGE_ONE:
        count, room = draft(partial(_front, report, front_lines, 0))
        if count == 1 and room >= _LEAST_MAP:
            break
    share, lines = next(
        (cut for cut in _CUTS if draft(partial(_body, report, *cut))[0] < MOST_PAGES), _CUTS[-1]
    )

    def write(pages: Pages) -> None:
        _front(report, front_lines, min(max(room - 1, _LEAST_MAP), _TALLEST_MAP), pages)
        pages.turn()
        _body(report, share, lines, pages)
        if appendix := report.appendix(share):
            pages.turn()
            pages.most_lines = _LINES_IN_AN_APPENDIX
            for section in appendix:
                pages.section(section)

    return printed(report.title, write, control)


def _front(report: Report, lines: int, map_height: float, pages: Pages) -> None:
    pages.most_lines, pages.map_height = min(lines, 2), map_height
    pages.flow(report.title, _TITLE, after=0)
    pages.flow(report.subtitle, NOTE)
    pages.most_lines = lines
    pages.blocks(report.front)


def _body(report: Report, share: float, lines: int, pages: Pages) -> None:
    pages.most_lines = lines
    for section in report.body(share):
        pages.section(section)
