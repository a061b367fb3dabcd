"""A contact plan of any size, in each format. Each function gives files by name, the one to open first."""

import io
import json
import random
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

_NODES, _LINKS = 50, 1000
_EPOCH = datetime(2027, 6, 1)


class Contact(NamedTuple):
    start: float
    end: float
    rate: int
    delay: float


class Plan:
    """A thousand links. As in real plans, times have milliseconds wherever the format can hold them."""

    def __init__(self, contacts: int) -> None:
        rng = random.Random(1)
        self.links: dict[tuple[int, int], list[Contact]] = {}
        for index in range(_LINKS):
            tail, now = index % _NODES, 0
            link = self.links[tail + 1, (tail + 1 + index // _NODES) % _NODES + 1] = []
            for _ in range(contacts // _LINKS):
                start = now + rng.randrange(600_000, 6_000_000)
                now = start + rng.randrange(120_000, 900_000)
                rate = rng.choice((12_500, 125_000, 1_000_000))
                link.append(Contact(start / 1000, now / 1000, rate, rng.randrange(1, 40) / 1000))

    def each(self, template: str, between: str = "\n") -> str:
        return between.join(
            template.format(a=a, b=b, start=start, end=end, rate=rate, delay=delay)
            for (a, b), link in self.links.items()
            for start, end, rate, delay in link
        )

    def reports(self) -> Iterator[tuple[int, int, list[str]]]:
        """Each link's passes as start, stop and duration. A pass is two contacts, one each way."""
        for (a, b), link in list(self.links.items())[::2]:
            yield a, b, [f"{_date(c.start)}    {_date(c.end)}    {c.end - c.start:.3f}" for c in link]


def _date(seconds: float) -> str:
    return f"{_EPOCH + timedelta(seconds=seconds):%d %b %Y %H:%M:%S.%f}"[:-3]


def ion(plan: Plan) -> dict[str, str]:
    span = "+{start:.0f} +{end:.0f} {a} {b}"
    return {"plan.ionrc": plan.each(f"a contact {span} {{rate}}\na range {span} 1")}


def hdtn(plan: Plan) -> dict[str, str]:
    keys = '"source": {a}, "dest": {b}, "startTime": {start:.0f}, "endTime": {end:.0f}'
    entries = plan.each("{{" + keys + ', "rateBitsPerSec": {rate}, "owlt": 1}}', ",\n")
    return {"plan.json": f'{{"contacts": [\n{entries}\n]}}'}


def ccsds(plan: Plan) -> dict[str, str]:
    header = "source,destination,contact_start(s),contact_end(s),data_rate(bps),delay(s)\n"
    return {"plan.csv": header + plan.each("{a},{b},{start},{end},{rate},{delay}")}


def tvg(plan: Plan) -> dict[str, str]:
    edges = [
        {
            "vertices": [f"n{a}", f"n{b}"],
            "contacts": [
                [f"n{a}", f"n{b}", start, end, [[0.0, 1.0, [[start, float(rate), delay]]]]]
                for start, end, rate, delay in link
            ],
        }
        for (a, b), link in plan.links.items()
    ]
    return {"plan.json": json.dumps({"contact_type": "PredictedContact_v2", "vertices": {}, "edges": edges})}


def stk(plan: Plan) -> dict[str, str]:
    header = "Access    Start Time (UTCG)    Stop Time (UTCG)    Duration (sec)\n------    ------\n"
    blocks = (
        f"Sat{a}-To-Site{b}\n------\n{header}" + "".join(f"{n}    {row}\n" for n, row in enumerate(rows, 1))
        for a, b, rows in plan.reports()
    )
    return {"plan.txt": "\n".join(blocks)}


def gmat(plan: Plan) -> dict[str, str]:
    header = "Start Time (UTC)    Stop Time (UTC)    Duration (s)"
    blocks = (
        "\n".join((f"Target: Sat{a}", f"Observer: Site{b}", header, *rows)) for a, b, rows in plan.reports()
    )
    return {"plan.txt": "\n\n".join(blocks)}


def csv(plan: Plan) -> dict[str, str]:
    header = "from,to,start (s),end (s),rate (bit/s),delay (s)\n"
    return {"plan.csv": header + plan.each("n{a},n{b},{start},{end},{rate},{delay}")}


def xlsx(plan: Plan) -> dict[str, bytes]:
    """The table as a sheet's XML, put into an empty workbook: openpyxl would take far longer to write it."""
    from openpyxl import Workbook

    def cell(place: str, text: str) -> str:
        value = f"><v>{text}</v>" if text[0].isdigit() else f' t="inlineStr"><is><t>{text}</t></is>'
        return f'<c r="{place}"{value}</c>'

    rows = []
    for n, line in enumerate(csv(plan)["plan.csv"].split("\n"), 1):
        cells = (cell(f"{column}{n}", text) for column, text in zip("ABCDEF", line.split(","), strict=True))
        rows.append(f'<row r="{n}">{"".join(cells)}</row>')
    empty, full = io.BytesIO(), io.BytesIO()
    Workbook().save(empty)
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(full, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sheetData>", f"<sheetData>{''.join(rows)}".encode()))
    return {"plan.xlsx": full.getvalue()}


FORMATS = (ion, hdtn, ccsds, tvg, stk, gmat, xlsx, csv)
