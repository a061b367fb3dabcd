"""`tflow handouts`."""

from argparse import ArgumentParser, Namespace

from tflow_app.cli import console
from tflow_app.cli.file_flags import FILE_HELP, add_load_arguments, load_file
from tflow_app.cli.question_flags import add_solve_arguments, solve_options, with_given_terminals
from tflow_app.reports.handouts import checked_suffix, write_handouts
from tflow_app.state.plan_words import USUAL_DISTRICTS
from tflow_core.errors import InputError
from tflow_core.problems.table import ONE_ROUTE


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=FILE_HELP)
    help = "pages to print (.pdf), or layers for a GIS (.gpkg, .geojson); may be repeated"
    add("-o", "--output", metavar="OUT", required=True, action="append", help=help)
    add("--staged", action="store_true", help="give later orders where they help")
    add_solve_arguments(parser)
    add_load_arguments(parser)


def run(arguments: Namespace) -> int:
    from tflow_core import solve, suggest_staging

    for path in arguments.output:
        checked_suffix(path)
    options = {
        "question": ONE_ROUTE.name,
        "prove": False,
        "districts": USUAL_DISTRICTS,
        **solve_options(arguments),
    }
    if options["question"] != ONE_ROUTE.name:
        raise InputError(f"handouts are made from the question {ONE_ROUTE.name}; leave out --question")
    scenario = with_given_terminals(load_file(arguments).scenario, arguments)
    with console.progress_line() as progress:
        answer = solve(scenario, progress=progress, **options)
        if arguments.staged and (staging := suggest_staging(answer, progress)):
            answer = solve(staging.scenario, progress=progress, **options)
        for path in arguments.output:
            write_handouts(answer, path, progress=progress)
    written = [f"Wrote {path}." for path in arguments.output]
    console.tell(*answer.summary[:1], *written, *console.warning_lines(answer.warnings))
    return 0
