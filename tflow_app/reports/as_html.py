"""A report as one HTML file, with no script and nothing to fetch."""

from base64 import b64encode
from html import escape
from itertools import groupby

from PySide6.QtCore import QSize

from tflow_app.reports.content import (
    UNBREAKABLE,
    Block,
    Fact,
    Facts,
    Map,
    Report,
    Table,
    Text,
    Verdict,
    is_figure,
)
from tflow_app.widgets.theme import LIGHT
from tflow_core.control import Control

_MAP = QSize(860, 560)
_LISTS = {"bullet": "ul", "step": "ol", "caution": "ul"}
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: {LIGHT.text}; background: {LIGHT.paper};
  max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }}
h1 {{ margin: 0 }}
h2 {{ margin: 2rem 0 .5rem; break-after: avoid }}
h3 {{ margin: 1rem 0 0; break-after: avoid }}
ul, ol {{ margin: .3rem 0 }}
p {{ white-space: pre-line }}
img {{ width: 100%; height: auto }}
.note, dt, th {{ color: {LIGHT.muted}; font-size: 13px }}
.verdict {{ background: {LIGHT.window}; border-left: 5px solid; padding: .2rem 1.2rem }}
.answer {{ font-size: 22px; font-weight: 600; margin: 0 }}
dl {{ display: flex; flex-wrap: wrap; gap: 1rem }}
dl div {{ flex: 1 0 9rem }}
dd {{ margin: 0 }}
.figure {{ font-size: 22px; font-weight: 600 }}
.caution {{ color: {LIGHT.bottleneck} }}
table {{ width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }}
th, td {{ text-align: left; vertical-align: top; padding: .25rem .5rem;
  border-bottom: 1px solid {LIGHT.rule} }}
th {{ background: {LIGHT.window} }}
tr {{ break-inside: avoid }}
.number {{ text-align: right }}
.number, span {{ white-space: nowrap }}
.wide {{ overflow-x: auto }}
@media print {{ main {{ break-before: page }} }}
"""


def to_html(report: Report, control: Control) -> bytes:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
        f"<title>{escape(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        _tag("h1", report.title),
        _tag("p", report.subtitle, "note"),
        *_blocks(report.front),
        "<main>",
    ]
    for section in (*report.body(), *report.appendix()):
        control.step("Writing the report")
        lines += [_tag("h2", section.title), *_blocks(section.blocks)]
    return "\n".join([*lines, "</main>\n</body>\n</html>\n"]).encode(errors="replace")


def _tag(name: str, text: str, style: str = "") -> str:
    """The only way in for text."""
    opening = f'{name} class="{style}"' if style else name
    whole = UNBREAKABLE.sub(r"<span>\g<0></span>", escape(text))
    return f"<{opening}>{whole}</{name}>"


def _blocks(blocks: list[Block]) -> list[str]:
    lines = []
    for style, alike in groupby(blocks, lambda block: block.style if isinstance(block, Text) else ""):
        inner = [_block(block) for block in alike]
        lines += [f"<{_LISTS[style]}>", *inner, f"</{_LISTS[style]}>"] if style in _LISTS else inner
    return lines


def _block(block: Block) -> str:
    if isinstance(block, Text):
        name = "li" if block.style in _LISTS else "h3" if block.style == "heading" else "p"
        return _tag(name, block.text, block.style)
    if isinstance(block, Verdict):
        parts = _tag("p", block.question, "note") + _tag("p", block.answer, "answer") + _tag("p", block.rest)
        return f'<div class="verdict" style="border-color: {block.colour}">{parts}</div>'
    if isinstance(block, Facts):
        return f"<dl>{''.join(map(_fact, block.items))}</dl>"
    if isinstance(block, Table):
        return _table(block)
    figure = block.draw(_MAP) if isinstance(block, Map) else block
    return (
        f'<img alt="{escape(figure.title)}" src="data:image/png;base64,{b64encode(figure.png()).decode()}">'
    )


def _fact(fact: Fact) -> str:
    bad = " caution" * fact.is_bad
    parts = ("dt", fact.label), ("dd", fact.value, f"figure{bad}"), ("dd", fact.note, f"note{bad}")
    return f"<div>{''.join(_tag(*part) for part in parts)}</div>"


def _table(table: Table) -> str:
    def row(name: str, cells: tuple[str, ...]) -> str:
        pairs = zip(cells, table.columns, strict=True)
        return f"<tr>{''.join(_tag(name, text, 'number' * is_figure(column)) for text, column in pairs)}</tr>"

    head = row("th", table.columns)
    body = "\n".join(row("td", cells) for cells in table.rows)
    return (
        f'<div class="wide"><table><thead>{head}</thead>\n<tbody>{body}</tbody></table></div>' if body else ""
    )
