"""Run the study, and write its tables into the page that is named."""

import re
import sys
from pathlib import Path

from benchmarks.best_study import cases
from frtb_spark.common.resources import read_yaml

PAPER = read_yaml(Path(__file__).with_name("paper.yaml"))
PORTFOLIOS, SEED = 500, 2021


def figures(case: str, portfolio: str, count: int = PORTFOLIOS) -> cases.Figures:
    """Give each approach's charges on `count` random portfolios of one case and kind."""
    by_approach: cases.Figures = getattr(cases, case)(
        cases.Draw(SEED, count, "only" in portfolio, "managed" in portfolio)
    )
    return by_approach


def table(case: str) -> str:
    """Give a Markdown table of one case: the paper's ranges and means beside ours."""
    lines = [
        "| Portfolio | Approach | Paper: range | Ours: range | Paper: mean | Ours: mean |",
        "|---|---|--:|--:|--:|--:|",
    ]
    for portfolio, printed in PAPER[case].items():
        for place, (name, ours) in enumerate(figures(case, portfolio).items()):
            low, high, mean = printed.get(name) or printed[name.split(",")[0]]
            ranges = f"{low:.1f} to {high:.1f} | {ours.min():.1f} to {ours.max():.1f}"
            title = portfolio.capitalize() if place == 0 else ""
            lines.append(f"| {title} | {name} | {ranges} | {mean:.1f} | {ours.mean():.1f} |")
    return "\n".join(lines)


if __name__ == "__main__":
    page = Path(sys.argv[1])
    marked = r"(<!-- make study: (\w+) -->\n)(\|.*\n)*"
    page.write_text(
        re.sub(marked, lambda mark: f"{mark[1]}{table(mark[2])}\n", page.read_text("utf-8")), "utf-8"
    )
