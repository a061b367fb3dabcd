"""`tflow simulate`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from tflow_app.cli import console
from tflow_app.cli.file_flags import FILE_HELP, add_load_arguments, load_file
from tflow_app.cli.plan_text import table_lines, time_text
from tflow_app.cli.question_flags import add_terminal_arguments, with_given_terminals
from tflow_core.model.units import format_amount, format_duration

if TYPE_CHECKING:
    from tflow_core.analysis.simulator.replaying import Replay, SecondOpinion

_PLACES_SHOWN = 5  # --json has more


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=FILE_HELP)
    add("--json", action="store_true", help="print all the figures, with their curves")
    add("--districts", metavar="N", help="the most districts that the plan may have")
    add("--seed", metavar="N", type=int, default=1, help="of SUMO's random drivers (default: 1)")
    add("--patience", metavar="SECONDS", type=int, default=180, help="of giving way (default: %(default)s)")
    add("--keep", metavar="FOLDER", help="leave SUMO's network, routes and results there")
    add_terminal_arguments(parser)
    add_load_arguments(parser)


def run(arguments: Namespace) -> int:
    from tflow_core.analysis.simulator.programs import require_sumo
    from tflow_core.analysis.simulator.replaying import simulate

    require_sumo()  # before a long import
    scenario = with_given_terminals(load_file(arguments).scenario, arguments)
    with console.progress_line() as progress:
        opinion = simulate(
            scenario,
            districts=arguments.districts,
            seed=arguments.seed,
            patience=arguments.patience,
            keep=arguments.keep,
            progress=progress,
        )
    if arguments.json:
        console.say_json(opinion.to_dict())
    else:
        console.say(*_lines(opinion), *console.warning_lines(opinion.planned.answer.warnings))
    return 0


def _lines(opinion: "SecondOpinion") -> list[str]:
    replays = opinion.replays.values()
    rows = [("", "", "90 % out", "All out", "Stranded", "Teleports")]
    for replay in replays:
        for title, model, times, teleports in (
            (replay.title, "tflow", replay.ours, ""),
            ("", "SUMO", replay.sumo, f"{replay.teleports:,}"),
        ):
            figures = (
                time_text(times.time_90),
                time_text(times.time_100),
                format_amount(times.stranded, "vehicles"),
            )
            rows.append((title, model, *figures, teleports))
    return [
        opinion.verdict,
        *(replay.sentence for replay in replays),
        *table_lines(rows),
        *(line for replay in replays for line in _place_lines(replay)),
        "What SUMO does differently:",
        *(f"  {limit}" for limit in opinion.limits),
    ]


def _place_lines(replay: "Replay") -> list[str]:
    rows = [
        (
            p.name,
            f"{p.vehicles:,}",
            format_duration(p.our_wait),
            format_duration(p.sumo_wait),
            str(p.teleports),
        )
        for p in replay.places[:_PLACES_SHOWN]
    ]
    table = table_lines([("Junction", "Vehicles", "Wait in tflow", "Wait in SUMO", "Teleports"), *rows])
    return (
        [f"Where they disagree most, {replay.title.lower()}:", *(f"  {row}" for row in table)] if rows else []
    )
