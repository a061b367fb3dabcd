"""A plan as CSV or TSV."""

from tflow_core.formats.reading import Writing
from tflow_core.formats.tables.listing import plan_listing
from tflow_core.formats.tables.text import WRITE_OPTIONS, as_text
from tflow_core.model.scenario import Scenario

__all__ = ["WRITE_OPTIONS", "write"]


def write(scenario: Scenario, writing: Writing) -> bytes:
    assert writing.answer is not None
    return as_text(plan_listing(writing.answer), writing)
