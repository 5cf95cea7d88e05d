"""A term rate is projected on its coupon's day count, which is doubtful where no index has that."""

import pytest

from tests.support import Bank


@pytest.mark.parametrize(
    ("day_count", "warnings"), [("ACT/360", 0), ("ACT/365F", 0), ("30/360", 1), ("ACT/ACT-ISDA", 1)]
)
def test_a_day_count_that_no_index_has_is_warned_of(day_count, warnings):
    bank = Bank().curve("USD", 0.04).issuer("ACME").curve("ACME", 0.01, kind="credit_spread")
    terms = {"start_date": "2024-02-01", "maturity": "2029-02-01", "frequency": "6M", "day_count": day_count}
    bank.trade("floating_bond", notional=1e6, issuer="ACME", seniority="senior", **terms)
    assert sum("floating day count" in fault for fault in bank.faults()) == len(bank.faults()) == warnings
