"""The bookings as a CSV or TSV table."""

from tflow_core.formats.bookings.schedule import booked_answer
from tflow_core.formats.context import Writing
from tflow_core.formats.tables import csv_file
from tflow_core.formats.tables.output import bookings_table
from tflow_core.model.options import Option
from tflow_core.model.scenario import Scenario

WRITE_OPTIONS = (
    Option(
        "ends",
        "List each pass at",
        "choice",
        "station",
        "With both, the satellites' antennas have rows too, a light time apart.",
        ("station", "both"),
    ),
    *csv_file.WRITE_OPTIONS,
)


def write(scenario: Scenario, writing: Writing) -> bytes:
    answer = booked_answer(writing)
    if answer.scenario.epoch is None:
        writing.notes.warn(
            "The scenario has no start date, so times are given only as seconds from its start."
        )
    return csv_file.as_text(bookings_table(answer, both_ends=writing.options["ends"] == "both"), writing)
