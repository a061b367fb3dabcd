"""Named choices of a question or a format, described once for the window, the command line and Python."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from tflow_core.errors import InputError, at_place
from tflow_core.model.numbers import exact, exact_text, quoted
from tflow_core.model.units import parse_date, parse_flag, parse_number, parse_time

OptionKind = Literal["text", "number", "time", "date", "flag", "choice", "list", "mapping", "path"]


@dataclass(frozen=True)
class Option:
    """One named choice. `name` is the Python keyword; with dashes, it is the command line's flag."""

    name: str
    label: str
    kind: OptionKind
    default: Any = None  # None means: decided from the input
    help: str = ""
    choices: tuple[str, ...] = ()
    blank: str = ""  # what leaving it out means, where nothing is assumed in its place

    def parse(self, value: Any) -> Any:
        """The value in its proper type, from that type or from text.

        As text, a list is `a,b,c` and a mapping is `key=value,key=value`.
        """
        with at_place(self.name):
            return None if value is None else self._parse(value)

    def _parse(self, value: Any) -> Any:
        is_text = isinstance(value, str)
        match self.kind:
            case "number":
                return parse_number(value) if is_text else exact(value)
            case "time":
                return parse_time(value if is_text else exact_text(exact(value)))
            case "date":
                return parse_date(str(value))
            case "flag":
                if (flag := parse_flag(str(value), ["on"], ["off"])) is None:
                    raise InputError(f"expected yes or no, found {quoted(value)}")
                return flag
            case "choice":
                for choice in self.choices:
                    if choice.lower() == str(value).strip().lower():
                        return choice
                raise InputError(f"expected one of {', '.join(self.choices)}; found {quoted(value)}")
            case "list":
                if not isinstance(value, Iterable):
                    raise InputError(f"expected a list, found {quoted(value)}")
                return _split(value) if isinstance(value, str) else tuple(map(str, value))
            case "mapping":
                if isinstance(value, Mapping):
                    return {str(key): str(item) for key, item in value.items()}
                pairs = [item.partition("=") for item in _split(str(value))]
                if not all(sign for _, sign, _ in pairs):
                    raise InputError(f"expected key=value,key=value; found {quoted(value)}")
                return {key.strip(): item.strip() for key, _, item in pairs}
        return str(value)


def _split(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",") if item.strip())


def settle_options(known: Iterable[Option], given: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """Return every known option, parsed or at its default.

    Raises InputError for a bad value, or for an option that `owner`, such as "the format ion", does not have.
    """
    by_name = {option.name: option for option in known}
    for name, value in given.items():
        if name not in by_name and value is not None:
            offer = f"its options are {', '.join(by_name)}" if by_name else "it has none"
            raise InputError(f"{owner} has no option {quoted(name)}; {offer}")
    return {
        name: option.default if given.get(name) is None else option.parse(given[name])
        for name, option in by_name.items()
    }
