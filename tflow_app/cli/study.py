"""`tflow study`."""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from tflow_app.cli import console
from tflow_app.cli.file_flags import FILE_HELP, add_load_arguments, load_file
from tflow_app.cli.question_flags import add_solve_arguments, solve_options, with_given_terminals
from tflow_app.cli.sweep import add_running_arguments
from tflow_app.sweeps import TIMES_NOTE, by_row, save_rows, times_text
from tflow_core import whatif
from tflow_core.analysis.whatif.conditions import PARTS
from tflow_core.analysis.whatif.plans import PLANS
from tflow_core.errors import InputError, at_place
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import parse_time
from tflow_core.problems.table import QUICKEST
from tflow_core.study.deriving import derive


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    group = parser.add_argument_group(f"what to study (--question is one of {', '.join(PLANS)})")
    group.add_argument(
        "--condition",
        action="append",
        metavar="'[NAME:] PART; ...'",
        help=f"a column; a part is {PARTS}; may be repeated".replace("%", "%%")
        + " (default: as stated, rain, snow and the variants)",
    )
    group.add_argument(
        "--zone",
        action="append",
        metavar="NAME[+NAME]",
        help="a row, in which only these leave; may be repeated (default: each zone)",
    )
    group.add_argument(
        "--latest-orders", action="store_true", help="find each zone's latest order time instead"
    )
    group.add_argument("--order-step", metavar="TIME", help="round those down to this (default: up to 1min)")
    group = add_running_arguments(parser)
    group.add_argument("--table", metavar="OUT", help="also write the table to this .csv or .xlsx file")
    group.add_argument("--json", action="store_true", help="print the table as JSON")
    add_solve_arguments(parser)
    add_load_arguments(parser)


def run(arguments: Namespace) -> int:
    scenario = with_given_terminals(load_file(arguments).scenario, arguments)
    options = solve_options(arguments)
    question = options.pop("question", QUICKEST.name)
    if (deadline := options.pop("deadline", None)) is not None:
        with at_place("--deadline"):
            scenario = replace(scenario, deadline=parse_time(deadline, scenario.epoch))
    rows: list[whatif.LatestOrder] | list[whatif.ZoneTimes]
    if arguments.latest_orders:
        rows = _latest_orders(scenario, question, options, arguments)
        lines = [f"{PLANS[question]}. Each zone's time holds only while the other orders stay as they are."]
        lines += [row.sentence for row in rows]
    else:
        rows = _times(scenario, question, options, arguments)
        lines = [f"{PLANS[question]}. {TIMES_NOTE}", *_table(rows, scenario)]
    warnings = derive(scenario).scenario.warnings
    if arguments.json:
        head = {"question": question, "unit": scenario.unit, "warnings": [*warnings]}
        console.say_json({**head, "rows": [row.to_dict() for row in rows]})
    else:
        console.say(*lines, *console.warning_lines(warnings))
    if arguments.table:
        save_rows([row.to_dict() for row in rows], arguments.table)
    return 0


def _latest_orders(
    scenario: Scenario, question: str, options: dict[str, Any], arguments: Namespace
) -> list[whatif.LatestOrder]:
    if arguments.condition or arguments.zone or arguments.workers or arguments.scheduler:
        raise InputError("--latest-orders takes no --condition, --zone, --workers or --scheduler")
    with at_place("--order-step"):
        step = None if arguments.order_step is None else parse_time(arguments.order_step)
    with console.progress_line() as progress:
        return whatif.latest_orders(scenario, question, step=step, progress=progress, **options)


def _times(
    scenario: Scenario, question: str, options: dict[str, Any], arguments: Namespace
) -> list[whatif.ZoneTimes]:
    if arguments.order_step or arguments.deadline:
        raise InputError("--order-step and --deadline go with --latest-orders")
    known = {zone.name for zone in scenario.study.zones}
    zones = arguments.zone and [
        word if word in known else [*map(str.strip, word.split("+"))] for word in arguments.zone
    ]
    with (
        nullcontext() if arguments.scheduler is None else whatif.cluster(arguments.scheduler) as executor,
        console.progress_line() as progress,
    ):
        running = {"workers": arguments.workers, "executor": executor, "progress": progress}
        return whatif.study_times(scenario, arguments.condition, zones, question, options=options, **running)


def _table(cells: list[whatif.ZoneTimes], scenario: Scenario) -> list[str]:
    rows = by_row(cells)
    texts = [["Who leaves", *rows[0][1]]]
    texts += [[name, *(times_text(cell, scenario) for cell in row.values())] for name, row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    lines = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in texts]
    return lines + [f"{cell.zones}, {cell.condition}: {cell.error}" for cell in cells if cell.error]
