"""Numbers as spreadsheets write them: with a decimal point or comma, and marks between thousands."""

import re
from collections.abc import Iterable
from functools import cached_property

from tflow_core.formats.context import Ambiguous, Notes
from tflow_core.model.numbers import Number, exact, quoted
from tflow_core.model.options import Option

DECIMAL = Option(
    "decimal", "Decimal mark", "choice", None, "Decides whether 1,234 is about one.", ("point", "comma")
)

_SPACE = " '’\u00a0\u202f\u2009"
_LEADING = re.compile(rf"([+-]?)((?:[0-9.,]|(?<=[0-9])[{_SPACE}](?=[0-9]{{3}}(?![0-9])))+)(.*)", re.DOTALL)
# Not 1.234, whose point might be a mark between thousands.
_SURELY_PLAIN = re.compile(r"-?(?:[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?|(?:0|[0-9]{4,})\.[0-9]{3})")
_FORMS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}{_SPACE}][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:{re.escape(other)}[0-9]{{2}})+{re.escape(other)}[0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}


class Decimals:
    """Reads the numbers of one table. `1,234` is settled by the table's other numbers, or by the option."""

    def __init__(self, cells: Iterable[str], separator: str, notes: Notes, choice: str | None = None) -> None:
        self._cells, self._separator, self._notes = cells, separator, notes
        self._chosen = {"point": ".", "comma": ","}.get(choice or "")

    def number(self, text: str) -> Number:
        return exact(text if text.isdigit() else self.plain(text))

    def plain(self, text: str) -> str:
        """The text with its leading number in the form 1234.5. Whatever follows, such as a unit, stays."""
        if _SURELY_PLAIN.fullmatch(text):
            return text
        text = text.strip().replace("−", "-")
        if not (match := _LEADING.fullmatch(text)):
            return text
        sign, digits, rest = match.groups()
        marks = _possible_marks(digits)
        if digits.isdigit() or not marks:
            return text
        mark = (
            marks[0] if len(marks) == 1 or not digits.strip("0123456789" + _SPACE) else self._settle(digits)
        )
        return sign + re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".") + rest

    def plain_or_refused(self, text: str) -> str:
        """Like `plain`, for a reader that has no option `decimal` to offer."""
        try:
            return self.plain(text)
        except Ambiguous as error:
            advice = "write it without a mark between thousands, or with one more decimal"
            raise Ambiguous(f"{str(error).partition(';')[0]}; {advice}") from None

    def _settle(self, digits: str) -> str:
        """Choose the decimal mark for digits such as `1,234`, or raise Ambiguous."""
        if self._chosen:
            return self._chosen
        if len(self._marks_seen) == 1:
            return next(iter(self._marks_seen))
        if "." in digits and self._separator != ";" and not self._marks_seen:
            self._notes.assume("decimal", "point", "In numbers such as 1.234, the point was taken as decimal")
            return "."
        if self._separator == "," and not self._marks_seen:
            self._notes.assume("decimal", "point", "Commas in numbers were taken to separate thousands")
            return "."
        whole, part = re.split("[.,]", digits)
        raise Ambiguous(
            f"{quoted(digits)} could be {whole}{part} or {whole}.{part}; "
            "set the option decimal to point or comma"
        )

    @cached_property
    def _marks_seen(self) -> set[str]:
        """The decimal marks of those cells that can be read in only one way."""
        seen: set[str] = set()
        for cell in self._cells:
            if "." in seen and cell.replace(".", "", 1).isdigit():
                continue
            match = ("." in cell or "," in cell) and _LEADING.fullmatch(cell)
            if match and len(marks := _possible_marks(match[2])) == 1:
                seen.add(marks[0])
        return seen


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
