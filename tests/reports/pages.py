"""What the page's tests share."""

import pytest

from frtb_spark.analysis.overview.contents import overview_of
from frtb_spark.analysis.runs import runs_to_report
from frtb_spark.lake.published import Published


def overview(lake, as_of=None, rulebook=None):
    published = Published(lake)
    return overview_of(published, runs_to_report(published, as_of, rulebook))


def check_adds_up(breakdown):
    """Every line's children add up to it, and nothing is unallocated."""
    figure = "contribution" if breakdown.is_allocated else "stand_alone"
    for line in breakdown.root.lines():
        assert line.kind != "unallocated", breakdown
        if line.children:
            parts = sum(getattr(child, figure) for child in line.children)
            assert parts == pytest.approx(getattr(line, figure), rel=1e-9, abs=1e-6), line.name


def child(line, *names):
    for name in names:
        (line,) = (one for one in line.children if name in (one.name, one.kind))
    return line
