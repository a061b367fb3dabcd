"""What the sweeps and studies of the command line and the window share. Importing it does not load Qt."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tflow_core.analysis.whatif.comparison import OUTCOME_KEYS
from tflow_core.errors import InputError
from tflow_core.formats.context import Writing
from tflow_core.formats.saving import write_atomically
from tflow_core.formats.tables.csv_file import as_text
from tflow_core.formats.tables.output import OutputTable
from tflow_core.model.numbers import Number
from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount
from tflow_core.whatif import Outcome, ZoneTimes

TIMES_NOTE = "Each cell has the times by which 90 % / 100 % are out, rounded up."
_MOST_VALUES = 10_000  # each costs a solve, so more are probably a mistyped step


def value_range(first: Number, last: Number, step: Number) -> list[Number]:
    """The values from `first` up to and including `last`. Raises InputError for none, or too many."""
    if step <= 0 or last < first:
        raise InputError("the step must be above 0, and the range must not run backwards")
    if (count := (last - first) // step + 1) > _MOST_VALUES:
        raise InputError(f"that is {count:,} values, and the limit is {_MOST_VALUES:,}")
    return [first + k * step for k in range(count)]


def save_outcomes(outcomes: Iterable[Outcome], path: str) -> None:
    """Write a CSV file with one row for each what-if. Raises InputError if it cannot be written."""
    rows = [list(outcome.to_dict().values()) for outcome in outcomes]
    table = OutputTable("what-ifs", list(OUTCOME_KEYS), rows)
    write_atomically(path, as_text(table, Writing({"separator": "comma"})))


def save_rows(rows: list[dict[str, Any]], path: str) -> None:
    """Write a study as a spreadsheet or as CSV, by the suffix. Raises InputError if it cannot be written."""
    table = OutputTable("Study", [*rows[0]], [[*row.values()] for row in rows])
    if Path(path).suffix.lower() == ".xlsx":
        from tflow_core.formats.tables.xlsx_writing import as_workbook

        write_atomically(path, as_workbook([table], Writing({})))
    else:
        write_atomically(path, as_text(table, Writing({"separator": "comma"})))


def by_row(cells: Iterable[ZoneTimes]) -> list[tuple[str, dict[str, ZoneTimes]]]:
    """Who leaves, with their cell under each condition."""
    rows: dict[str, dict[str, ZoneTimes]] = {}
    for cell in cells:
        rows.setdefault(cell.zones, {})[cell.condition] = cell
    return [*rows.items()]


def times_text(cell: ZoneTimes, scenario: Scenario) -> str:
    """Such as `50 min / 1 h 17 min`, or `50 min / 12 vehicles not out`."""
    if cell.error:
        return "no answer"
    first, last = ("never" if t is None else rough_time(scenario, t) for t in (cell.time_90, cell.time_100))
    return f"{first} / {left_text(cell.left, scenario.unit) if cell.left else last}"


def left_text(amount: Number, unit: str) -> str:
    """What stands in place of a time if some never get out."""
    return f"{format_amount(amount, unit)} not out"
