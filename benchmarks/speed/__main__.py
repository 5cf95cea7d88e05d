"""Prints a Markdown table of the benchmarks named, or of all."""

import argparse
import importlib
from pathlib import Path

from benchmarks.speed.timing import ENGINES, Setup

NAMES = (
    "calc",
    "revaluation",
    "barriers",
    "early_exercise",
    "engines",
    "small",
    "mix",
    "standardised",
    "shortfall",
    "daily",
    "nightly",
    "search",
    "skew",
    "dates",
    "questions",
    "importing",
)
# These take minutes for each side, so by default they are timed once.
_LONG = ("engines", "mix", "standardised", "shortfall", "daily", "nightly", "search", "skew", "importing")
_REPEATS = 3


def main() -> None:
    """Run the benchmarks named on the command line, and print each finding as it comes."""
    parser = argparse.ArgumentParser(prog="benchmarks.speed", description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(NAMES))
    parser.add_argument(
        "--repeats", type=int, help=f"runs that each median is of: {_REPEATS}, or 1 for long ones"
    )
    parser.add_argument("--scale", type=float, default=1, help="multiplies the rows and trades")
    parser.add_argument("--engine", choices=ENGINES, help="for the benchmarks that report each; else both")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)}")
    engines = [arguments.engine] if arguments.engine else ENGINES
    (folder := Path("build/bench").resolve()).mkdir(parents=True, exist_ok=True)
    print("| Work | Ours | Beside | Theirs | Ratio | Target |\n|---|---|---|---|---|---|")
    for name in arguments.names or NAMES:
        repeats = arguments.repeats or (1 if name in _LONG else _REPEATS)
        setup = Setup(folder, repeats, arguments.scale, engines)
        for finding in importlib.import_module(f"benchmarks.speed.{name}").run(setup):
            print(finding, flush=True)


if __name__ == "__main__":
    main()
