"""`write_handouts`: districts and posts for residents, the police and a GIS. Only a PDF loads Qt."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from tflow_app.state.plan_words import USUAL_DISTRICTS
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.formats.saving import write_atomically

if TYPE_CHECKING:
    from tflow_core.plans.answer import Answer

SUFFIXES = (".pdf", ".gpkg", ".geojson")
TOO_MANY_DISTRICTS = 2 * USUAL_DISTRICTS


def write_handouts(
    answer: "Answer",
    path: str | os.PathLike[str],
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> None:
    """Write the handouts of a plan. A failure leaves an old file whole.

    Args:
        answer: An answer to `one-route`.
        path: A .pdf gets an overview, a page for each district and the list of posts. A .gpkg or .geojson
            gets the layers districts, ways, routes, posts and queues.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.

    Raises:
        InputError: The answer is to another question, or the file cannot be written.
        Cancelled: `cancel` turned true.
    """
    from tflow_core.analysis.plan_sheets import plan_sheets
    from tflow_core.problems.table import ONE_ROUTE

    suffix, control = checked_suffix(path), Control(progress, cancel)
    if answer.question != ONE_ROUTE.name or answer.scenario.kind == "contacts":
        raise InputError(
            f"only an evacuation plan has handouts; ask “{ONE_ROUTE.title}” ({ONE_ROUTE.name}) first"
        )
    control.step("Working out the districts")
    if suffix == ".pdf":
        try:
            from tflow_app.reports import handout_pages, headless
        except ImportError as error:
            raise InputError(f"handouts are drawn by Qt, which could not be loaded: {error}") from None
        headless.ensure_application()
        headless.require_font()
        data = handout_pages.to_pdf(answer, control)
    else:
        from tflow_core.formats.plan_layers import as_geojson, as_geopackage

        data = (as_geopackage if suffix == ".gpkg" else as_geojson)(plan_sheets(answer))
    control.check()
    write_atomically(path, data)


def checked_suffix(path: str | os.PathLike[str]) -> str:
    """Refuses what cannot be written, before any slow work."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{Path(path).name}: the suffix must be one of {', '.join(SUFFIXES)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"{os.fspath(path)} could not be saved: its folder does not exist.")
    return suffix
