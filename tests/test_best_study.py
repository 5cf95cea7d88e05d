import pytest

from benchmarks.best_study.__main__ import PAPER, figures


@pytest.mark.parametrize(
    ("case", "portfolio", "name", "within"),
    [
        ("rates", "long only", "SBM, ordinary currencies", 0.15),
        ("rates", "long and short", "SSA", 0.15),
        ("credit", "long only", "SSA", 0.2),
        ("securitisations", "long only", "SBM", 0.1),
        ("equity", "long only, managed", "SSA", 1e-9),
        ("fx", "long only", "SBM, 7 major currencies", 0.1),
        ("commodity", "long only", "SSA, ladder", 1e-9),
    ],
)
def test_a_small_study_meets_the_papers_mean(case, portfolio, name, within):
    assert figures(case, portfolio, 30)[name].mean() == pytest.approx(
        PAPER[case][portfolio][name][2], abs=within
    )
