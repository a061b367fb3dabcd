"""`write_report`: the one way out for reports, pictures and animations. Importing it does not load Qt."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.formats.saving import write_atomically
from tflow_core.model.numbers import quoted

if TYPE_CHECKING:
    from tflow_core.analysis.outlook import Outlook
    from tflow_core.plans.answer import Answer

_DOCUMENTS = (".pdf", ".html", ".htm")
SUFFIXES = (*_DOCUMENTS, ".png", ".svg", ".gif")
PICTURES = ("map", "arrivals")
SIZE, FRAMES = (960, 600), 150
_SIDES, _FRAMES = range(200, 4001), range(2, 1001)
_MOST_ANIMATED_PIXELS = 600_000_000  # Pillow holds every frame, at a byte a pixel


def write_report(
    answer: "Answer | Outlook",
    path: str | os.PathLike[str],
    *,
    picture: str = "map",
    size: tuple[int, int] = SIZE,
    frames: int = FRAMES,
    fixes: bool | None = None,
    variant: str | None = None,
    tidy: bool = True,
    appendix: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> None:
    """Write a report (.pdf, .html), a picture (.png, .svg) or the animation (.gif) of the tidied plan.

    A failure leaves an old file whole.

    Args:
        answer: An answer, or an evacuation's `outlook`. A report on how long an evacuation takes works out
            whichever of the three figures it is not given.
        path: Its suffix says what to write.
        picture: What a .png or .svg shows, "map" or "arrivals".
        size, frames: The pixels of a picture or the animation, and the latter's number of frames.
        fixes: Whether a report looks for measures. By default it does, within a time limit; True lifts that.
        variant: The name of the what-if that was solved, for the title.
        tidy: False shows the plan as it is.
        appendix: Whether the long tables follow the report's six pages.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.

    Raises:
        InputError: A value is wrong, or the file cannot be written.
        Cancelled: `cancel` turned true.
    """
    suffix = checked_suffix(path, picture, size, frames, appendix)
    try:
        from tflow_app.reports import headless, rendering
    except ImportError as error:
        raise InputError(f"reports are drawn by Qt, which could not be loaded: {error}") from None
    from tflow_app.reports.compose import compose
    from tflow_app.reports.subject import subject_of
    from tflow_app.state.result import Result
    from tflow_core.analysis.outlook import Outlook
    from tflow_core.analysis.tidy import tidy as tidied

    control = Control(progress, cancel)
    headless.ensure_application()
    headless.require_font()
    if suffix in _DOCUMENTS:
        subject = subject_of(answer, tidy, progress, cancel)
        report = compose(
            subject, fixes=fixes, appendix=appendix, variant=variant, progress=progress, cancel=cancel
        )
        data = rendering.document(report, suffix, control)
    else:
        answer = answer.planned.answer if isinstance(answer, Outlook) else answer
        result = Result.prepared(tidied(answer, progress, cancel) if tidy else answer)
        if suffix == ".gif":
            data = rendering.animation(result, size, frames, control)
        else:
            data = rendering.still(result, picture, size, suffix)
    control.check()
    write_atomically(path, data)


def checked_suffix(
    path: str | os.PathLike[str], picture: str, size: tuple[int, int], frames: int, appendix: bool
) -> str:
    """Refuses what cannot be written, before any slow work."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{Path(path).name}: the suffix must be one of {', '.join(SUFFIXES)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"{os.fspath(path)} could not be saved: its folder does not exist.")
    if picture not in PICTURES:
        raise InputError(f"there is no picture {quoted(picture)}; choose from {', '.join(PICTURES)}")
    if picture != "map" and suffix not in (".png", ".svg"):
        raise InputError(f"the picture {picture} is written as .png or .svg")
    if appendix and suffix not in _DOCUMENTS:
        raise InputError("only a report has an appendix; write a .pdf or .html")
    if any(side not in _SIDES for side in size):
        raise InputError(f"size: each side must be from {_SIDES[0]} to {_SIDES[-1]} pixels")
    if frames not in _FRAMES:
        raise InputError(f"frames: there must be from {_FRAMES[0]} to {_FRAMES[-1]}")
    if suffix == ".gif" and size[0] * size[1] * frames > _MOST_ANIMATED_PIXELS:
        raise InputError("the animation would be too large; ask for fewer frames or a smaller size")
    return suffix
