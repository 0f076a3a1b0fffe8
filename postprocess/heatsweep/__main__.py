"""The heatsweep-report command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from heatsweep.errors import HeatsweepError

FAILED, BAD_INPUT = 1, 2


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' must be NAME=VALUE, as in d=5")
    return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="heatsweep-report",
        description="Write a self-contained DIR/index.html, and each figure as PDF and PNG.",
        epilog="The statistics come from the heatsweep command: $HEATSWEEP, or else on PATH.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="from 'heatsweep run' or 'heatsweep measure -o'")
    add(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        help="the folder to write; by default FILE's base name + '-report'",
    )
    add(
        "--coarse",
        choices=("sampled", "integrated"),
        help="the coarse run to draw; by default sampled, if the file has it",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--where",
        metavar="NAME=VALUE",
        type=_condition,
        action="append",
        default=[],
        help="only the points with this value of an axis; repeatable",
    )
    source.add_argument(
        "--summary",
        metavar="JSON",
        type=Path,
        help="the saved output of 'heatsweep summary FILE --format json', "
        "for a machine without that command",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Prints the page's path, and returns the exit status."""
    arguments = _parser().parse_args(argv)
    # Matplotlib is slow to import, and --help has no use for it.
    from heatsweep.report import write_report

    try:
        page = write_report(
            arguments.file,
            arguments.output or Path(f"{arguments.file.stem}-report"),
            coarse=arguments.coarse,
            where=dict(arguments.where),
            summary_file=arguments.summary,
        )
    except HeatsweepError as error:
        print(f"heatsweep-report: {error}", file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"heatsweep-report: {place}{error.strerror or error}", file=sys.stderr)
        bad_path = FileNotFoundError | FileExistsError | IsADirectoryError | NotADirectoryError
        return BAD_INPUT if isinstance(error, bad_path) else FAILED
    print(page)
    return 0


if __name__ == "__main__":
    sys.exit(main())
