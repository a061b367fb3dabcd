"""What a report holds, whatever its format. Every string is plain text."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from PySide6.QtCore import QSize

from tflow_app.widgets.charts.figures import Figure
from tflow_core.model.words import counted

_UNIT = r"(?:d|h|min|s|k?m|%|[kMGTP]?(?:B|bit/s))(?![\w/])"
UNBREAKABLE = re.compile(
    rf"\d{{4}}-\d\d-\d\d [\d:.]+ UTC|\d+ [A-Z][a-z]{{2}} \d\d:[\d:.]+|\d[\d,.]* {_UNIT}(?: [\d.]+ {_UNIT})*"
)
"""A date, a duration or an amount with its unit, which stays on one line."""


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["body", "note", "heading", "bullet", "step", "caution"] = "body"


@dataclass(frozen=True)
class Verdict:
    """The question and its answer, set apart."""

    question: str
    answer: str
    rest: str
    colour: str


class Fact(NamedTuple):
    label: str
    value: str
    note: str = ""
    is_bad: bool = False


@dataclass(frozen=True)
class Facts:
    """A row of a few large figures."""

    items: tuple[Fact, ...]


@dataclass(frozen=True)
class Map:
    """A picture that is drawn to the size that page one has left."""

    draw: Callable[[QSize], Figure]


class Words(str):
    """The title of a column whose cells may wrap. Other columns hold figures, which stay on one line."""

    __slots__ = ()


def is_figure(column: str) -> bool:
    return not isinstance(column, Words)


@dataclass(frozen=True)
class Table:
    """All the rows, the most important first. The body of a report shows the first `most`.

    `noun` is what a row is, and `order` which come first, as in "largest".
    """

    columns: tuple[str, ...]
    rows: list[tuple[str, ...]]
    most: int | None = None
    noun: str = "row"
    order: str = ""

    def without_empty_columns(self) -> "Table":
        kept = [k for k in range(len(self.columns)) if any(row[k] for row in self.rows)]
        rows = [tuple(row[k] for k in kept) for row in self.rows]
        return replace(self, columns=tuple(self.columns[k] for k in kept), rows=rows)

    def cut_to(self, most: int, rest: str) -> "list[Table | Text]":
        """The first rows, and a note of how many are missing that ends with where the `rest` is."""
        if len(self.rows) <= most:
            return [self]
        which = f"{most:,} {self.order}" if self.order else f"first {most:,}"
        note = f"Of {counted(len(self.rows), self.noun)}, these are the {which}. {rest}"
        return [replace(self, rows=self.rows[:most]), Text(note, "note")]


Block = Text | Verdict | Facts | Table | Figure | Map


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


def bullets(lines: Iterable[str]) -> list[Block]:
    return [Text(line, "bullet") for line in lines]


_MOST_IN_AN_APPENDIX = 1000  # rows of one table, which is about 25 pages
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class Report:
    """Page one, the sections after it and, if an appendix is wanted, the sections that only it has."""

    title: str
    subtitle: str
    front: list[Block]
    sections: list[Section]
    extras: list[Section] | None = None

    def body(self, share: float = 1) -> list[Section]:
        """The sections, with each long table cut to this share of its `most`."""
        where = (
            "The appendix lists them." if self.extras is not None else "A report with an appendix lists them."
        )
        return [_cut(section, lambda table: _shown(table, share), where) for section in self.sections]

    def appendix(self, share: float = 1) -> list[Section]:
        """The tables that `body` cuts short, and then the extras."""
        if self.extras is None:
            return []
        long = [
            Section(f"All {block.noun}s", [block])
            for section in self.sections
            for block in section.blocks
            if isinstance(block, Table) and len(block.rows) > _shown(block, share)
        ]
        where = "The plan, exported as a workbook, is complete."
        return [
            _cut(replace(each, title=f"Appendix: {each.title}"), lambda _: _MOST_IN_AN_APPENDIX, where)
            for each in (*long, *self.extras)
        ]


def _shown(table: Table, share: float) -> int:
    return len(table.rows) if table.most is None else max(int(table.most * share), _FEWEST_ROWS)


def _cut(section: Section, most: Callable[[Table], int], where: str) -> Section:
    blocks: list[Block] = []
    for block in section.blocks:
        blocks += block.cut_to(most(block), where) if isinstance(block, Table) else [block]
    return Section(section.title, blocks)
