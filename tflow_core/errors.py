"""Everything that tflow raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class TflowError(Exception):
    """Base of tflow's own errors. The message is fit to show to a user."""


class InputError(TflowError, ValueError):
    """Bad input, or a question that cannot apply. The message names the place and the cause."""


class Cancelled(TflowError):
    """The caller asked to stop."""


class CheckFailed(TflowError):
    """A result failed its independent check. This is a bug in tflow, and no answer is given."""


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Prefix any InputError raised inside with where it happened."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
