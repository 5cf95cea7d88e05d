"""Changed rules and ratings on supplied sensitivities, against `calc` on a file that was edited to match."""

import pytest

from frtb_spark import calc, diff, whatif
from tests.analysis.changing_bank import LAST_WEEK
from tests.support import TODAY, Bank, select, succeeds, total, write_csv


def row(risk_type, qualifier, bucket, amount, label1=None, label2=None, quality=None, **more):
    labels = {"bucket": bucket, "label1": label1, "label2": label2, "credit_quality": quality}
    return (
        {"portfolio_id": "Desk", "risk_type": risk_type, "qualifier": qualifier, "amount": amount}
        | labels
        | more
    )


def rows(acme=(4, "BBB-"), other=(3, "A"), abs_=(15, "BBB-"), in_pool=0.06, size=1e5):
    """ACME and ABS are in the reference data, and OTHER is not."""
    ends = {"end_date": "2024-07-01"}
    names = f'{{"ACME": [0.5, {in_pool}], "Z": [0.5, 0.03]}}'
    index = {"attachment": 0, "detachment": 1, "pool_names": names, **ends}
    return [
        row("CSR_NS_DELTA", "ACME", acme[0], size, 5, "BOND", trade_id="delta"),
        row("CSR_NS_DELTA", "ACME", 8 if acme[0] == 4 else acme[0], 7e4, 3, "BOND", acme[1]),
        row("DRC_NS", "ACME", "Corporate", 5e4, label2="SENIOR", quality=acme[1], **ends),
        row("CSR_NS_DELTA", "OTHER", other[0], -3e4, 1, "CDS"),
        row("DRC_NS", "OTHER", "Corporate", 2e4, label2="SENIOR", quality=other[1], **ends),
        row("CSR_SNC_DELTA", "ABS", abs_[0], 6e4, 5, "BOND"),
        row(
            "DRC_SNC", "ABS", "auto europe", 4e4, None, "NON-SENIOR", abs_[1], tranche_thickness=0.04, **ends
        ),
        row("DRC_SC", "SERIES", "SERIES", 1e5, "SERIES", "INDEX", "BBB", **index),
        row("DRC_SC", "Z", "SERIES", -5e4, "Z", "SINGLE-NAME", "A", **ends),
    ]


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    root = tmp_path_factory.mktemp("supplied")
    for day, rating, supplied in ((LAST_WEEK, "BBB", rows((4, "BBB"), size=4e4)), (TODAY, "BBB-", rows())):
        bank = Bank({"as_of": day}).issuer("ACME", rating=rating).tranche("ABS", "auto", rating="BBB-")
        folder = bank.write(root / str(day))
        write_csv(folder / "sensitivities.csv", supplied)
        succeeds("run", folder, "--lake", root / "lake")
    return root / "lake"


@pytest.fixture
def capital(tmp_path):
    def of(supplied, day=TODAY, rules="{}"):
        (tmp_path / "config.yaml").write_text(f"rules: {rules}")
        file = write_csv(tmp_path / "edited.csv", supplied)
        result = calc(file, as_of=day, reporting_currency="USD", config=tmp_path / "config.yaml")
        return pytest.approx(total(result.capital, "capital", scope="firm"), rel=1e-10)

    return of


def firm_after(answer):
    return total(answer.table, "after", scope="firm", broad_class="total")


@pytest.mark.parametrize(
    ("downgrade", "edited"),
    [
        ("ACME", {"acme": (12, "BB+"), "in_pool": 0.15}),
        ("OTHER", {"other": (3, "A-")}),
        ("OTHER=B", {"other": (11, "B")}),
        ("ABS", {"abs_": (23, "BB+")}),
    ],
)
def test_a_downgrade_moves_buckets_and_default_weights(lake, capital, downgrade, edited):
    answer = whatif(lake, downgrade=downgrade)
    assert firm_after(answer) == capital(rows(**edited))
    assert any("their amounts are held fixed" in text for text in answer.warnings)


def test_a_set_figure_weighs_them_afresh_at_their_new_size(lake, capital):
    answer = whatif(
        lake, set={"sbm.csr_ns.risk_weights.4": 0.05, "drc.risk_weights.BBB": 0.1}, scale={"delta": 3}
    )
    rules = "{sbm: {csr_ns: {risk_weights: {4: 0.05}}}, drc: {risk_weights: {BBB: 0.1}}}"
    assert firm_after(answer) == capital(rows(in_pool=0.1, size=3e5), rules=rules)


def test_rows_that_are_added_follow_the_downgrade_too(lake, capital, tmp_path):
    more = write_csv(tmp_path / "more.csv", [row("CSR_NS_DELTA", "ACME", 4, 2e4, 5, "BOND")])
    answer = whatif(lake, add=more, downgrade="ACME")
    assert firm_after(answer) == capital(rows((12, "BB+"), in_pool=0.15, size=1.2e5))


def test_diff_ages_them_and_gives_their_new_amounts_a_line_of_their_own(lake, capital):
    causes = {line["name"]: line for line in select(diff(lake).table, level="cause")}
    assert causes["time"]["after"] == capital(rows((4, "BBB"), size=4e4))
    assert causes["supplied_sensitivities"]["after"] == capital(rows())
    assert [causes[name]["change"] for name in ("market", "reference_data", "rules", "trades")] == [0] * 4
