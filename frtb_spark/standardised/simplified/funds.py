"""Funds that are not looked through, under the rulebooks that give them a charge of their own (CRR 348)."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, as_flags, is_one_of, map_values
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.rules.simplified_variants import FundCharges

FUNDS = "funds"  # their bucket


def is_fund_unit(legs: pa.Table, rules: SimplifiedRules) -> Bools:
    """Say which legs are holdings of, or options on, a fund that takes the charge for funds."""
    is_unit = is_one_of(legs["fund_route"], "fall_back") & is_one_of(legs["asset_class"], "equity")
    # In the banking book a fund takes no such charge, so its FX risk must stay in the open position.
    return is_unit & ~as_flags(legs["banking_book"]) & (rules.funds is not None)


def _has_fx_risk(legs: pa.Table, reporting_currency: str, rules: FundCharges) -> Bools:
    holds_currencies = map_values(lambda name: rules.has_fx_risk.get(name, False), legs["issuer"], dtype=bool)
    return np.asarray(holds_currencies | ~is_one_of(legs["currency"], reporting_currency))


def fund_weights(legs: pa.Table, reporting_currency: str, rules: SimplifiedRules) -> Floats:
    """Give the charge for one of each leg's value if `is_fund_unit`, and else zero."""
    is_unit = is_fund_unit(legs, rules)
    if rules.funds is None or not is_unit.any():
        return np.zeros(len(legs))
    has_fx_risk = _has_fx_risk(legs, reporting_currency, rules.funds)
    return np.where(has_fx_risk, rules.funds.with_fx, rules.funds.position) * is_unit
