"""Every question gives a node the run's multipliers: the EU's 0.9, and for the firm alone its own 0.8.

A share of a large telecoms company in an advanced economy has a risk weight of 35% (MAR21.77). Its default
risk is 6% of its value (MAR22.24), which the first multiplier does not scale.
"""

import pytest

from frtb_spark import diff, explain, whatif
from tests.support import Bank, select, succeeds, total

pytestmark = pytest.mark.pipeline
RATE = 0.9 * 0.35 + 0.06
RELIEFS = {"rulebook": "eu-crr", "temporary_reliefs": True, "own_multiplier": 0.8}


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reliefs")
    for day, shares in (("2027-03-30", 100), ("2027-03-31", 150)):
        bank = Bank(RELIEFS | {"as_of": day}).issuer("A", "telecoms", rating="BBB").fx("EUR", 1.1)
        bank.factor("equity_price", "A", 1, currency="USD")
        bank.trade("equity", "London", trade_id="held", underlying="A", quantity=shares, portfolio="Spot")
        bank.trade("equity", "London", underlying="A", quantity=40, portfolio="Other")
        bank.rows["hierarchy"] = [{"node": "London", "parent": "Markets"}]
        succeeds("run", bank.write(folder / day), "--lake", folder / "lake")
    return folder / "lake"


@pytest.mark.parametrize(
    ("node", "others", "rate"), [("Spot", 0, RATE), ("Markets", 40, RATE), ("firm", 40, 0.8 * RATE)]
)
def test_diff_explain_and_whatif_agree_with_the_rules(lake, node, others, rate):
    before, after = rate * (100 + others), rate * (150 + others)
    moves = diff(lake, node=node).table
    (line,) = select(moves, level="total")
    assert (line["before"], line["after"]) == pytest.approx((before, after))
    for level in ("class", "status", "cause"):
        assert total(moves, "change", level=level) == pytest.approx(rate * 50)
    assert not [row for row in select(moves, level="cause") if "not_reproduced" in row["name"]]
    assert explain(lake, node=node).table["amount"][0].as_py() == pytest.approx(after)
    (line,) = select(whatif(lake, remove="held", node=node).table, node=node, broad_class="total")
    assert (line["before"], line["after"]) == pytest.approx((after, rate * others))
