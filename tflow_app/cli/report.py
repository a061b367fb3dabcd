"""`tflow report`."""

import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from tflow_app.cli import console
from tflow_app.cli.file_flags import FILE_HELP, add_load_arguments, load_file
from tflow_app.cli.question_flags import add_solve_arguments, ask
from tflow_app.reports.writing import FRAMES, PICTURES, SIZE, checked_suffix, write_report
from tflow_core.errors import InputError
from tflow_core.model.numbers import quoted


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=FILE_HELP)
    add("-o", "--output", metavar="OUT", required=True, help="a report (.pdf, .html), .png, .svg or .gif")
    add(
        "--fixes",
        action=BooleanOptionalAction,
        help="look for measures for as long as it takes, or not at all (default: for under a minute)",
    )
    add("--appendix", action="store_true", help="add the long tables after the six pages")
    add("--picture", choices=PICTURES, default="map", help="what a .png or .svg shows (default: map)")
    add("--size", metavar="WxH", default="{}x{}".format(*SIZE), help="of a picture (default: %(default)s)")
    add("--frames", metavar="N", type=int, default=FRAMES, help="of a .gif (default: %(default)s)")
    add_solve_arguments(parser)
    add_load_arguments(parser)


def run(arguments: Namespace) -> int:
    if not (sides := re.fullmatch(r"(\d{1,9})[x×](\d{1,9})", arguments.size)):
        raise InputError(
            f"--size: expected a width and a height, as in 960x600, found {quoted(arguments.size)}"
        )
    size = int(sides[1]), int(sides[2])
    look = {
        "picture": arguments.picture,
        "size": size,
        "frames": arguments.frames,
        "appendix": arguments.appendix,
    }
    checked_suffix(arguments.output, **look)
    answer = ask(load_file(arguments).scenario, arguments)
    with console.progress_line() as progress:
        write_report(
            answer,
            arguments.output,
            fixes=arguments.fixes,
            variant=arguments.variant,
            progress=progress,
            **look,
        )
    console.tell(*answer.summary[:1], f"Wrote {arguments.output}.", *console.warning_lines(answer.warnings))
    return 0
