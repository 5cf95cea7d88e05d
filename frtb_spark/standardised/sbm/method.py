"""The standardised approach of 2019 as a `Method`: sensitivities, default risk and residual risk."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_flags, choose_text, is_filled, is_one_of, map_text
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.kinds import BASIS_OVER
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.sbm import Equity
from frtb_spark.standardised.sbm.across_buckets import across_buckets
from frtb_spark.standardised.sbm.add_ons import is_exempt
from frtb_spark.standardised.sbm.buckets import index_caution, why_no_bucket
from frtb_spark.standardised.sbm.gradient import capital_gradient
from frtb_spark.standardised.sbm.pools import POOL_COLUMNS
from frtb_spark.standardised.sbm.tranches import tranche_approximations
from frtb_spark.standardised.sbm.within_buckets import within_buckets
from frtb_spark.standardised.shared.approximations import (
    Approximation,
    CheckedLegs,
    convertibles_as_european,
    shares_before_the_euro,
    unmarked_supranationals,
)
from frtb_spark.standardised.shared.issuers import is_large_cap, single_name_bucket
from frtb_spark.standardised.shared.method import Method


def sbm_method(rulebook: Rulebook) -> Method:
    """Give the sensitivities-based method (MAR21-23) with a rulebook's figures."""
    assert rulebook.sbm and rulebook.drc and rulebook.rrao
    return Method(
        table="sensitivities",
        netted_table="weighted_factors",
        netting_keys=(
            "risk_type",
            "bucket",
            "qualifier",
            "label1",
            "label2",
            "risk_weight",
            "sub_bucket",
            "standalone_fund",
            *POOL_COLUMNS,
        ),
        amounts=("amount", "weighted"),
        bucket_keys=("risk_type", "bucket"),
        from_legs=_sensitivities,
        within_buckets=partial(within_buckets, rules=rulebook.sbm, rrao=rulebook.rrao),
        across_buckets=partial(across_buckets, rules=rulebook.sbm, drc=rulebook.drc),
        capital_gradient=partial(capital_gradient, rules=rulebook.sbm, rrao=rulebook.rrao),
        check_trades=_check_buckets,
        find_approximations=_approximations,
        reads_supplied_sensitivities=True,
        surcharges_switches=True,
        takes_fund_mandates=rulebook.funds is not None,
    )


def _sensitivities(legs: pa.Table, context: Context) -> pa.Table:
    # Pricing is imported only here, since `frtb calc` starts from sensitivities and never needs it.
    from frtb_spark.standardised.sbm.from_legs import sensitivities

    return sensitivities(legs, context)


def _check_buckets(legs: pa.Table, problems: Problems, context: Context) -> None:
    """Refuse the trades whose issuers lack what a bucket needs. 2013 has a residual bucket for them."""
    reference, rules = context.reference, context.rulebook.sbm
    assert rules
    trade_row = np.asarray(legs["row"])
    needs_no_bucket = as_flags(legs["banking_book"]) | is_filled(legs["correlation_hedge"])
    issuer = choose_text(needs_no_bucket, None, legs["issuer"])
    reason = map_text(
        lambda name, seniority: why_no_bucket(name, seniority, reference, rules), issuer, legs["seniority"]
    )
    problems.blame(trade_row[is_filled(reason)], "trade_id", reason.drop_null())
    caution = map_text(lambda name: index_caution(name, reference), issuer)
    problems.blame(trade_row[is_filled(caution)], "trade_id", caution.drop_null(), warning=True)


def _has_zero_default_weight(drc: DrcRules, issuer: Issuer) -> bool:
    is_sovereign = drc.sector_buckets.get(issuer.sector) == "Sovereign"
    return bool(issuer.zero_default_weight) or (is_sovereign and drc.sovereign_zero_weight)


def _economy_matters(equity: Equity, underlying: Issuer, member: Issuer) -> bool:
    """Say whether a member's economy bears on its own bucket, or on that of a whole index (MAR21.33)."""
    is_whole_index = member.is_index or (underlying.is_index and underlying.look_through is False)
    if is_whole_index and is_large_cap(member, equity):
        return True
    return single_name_bucket(member, equity, small_in_any_sector=False) is not None


def _idle_elections(legs: CheckedLegs) -> Iterator[Approximation]:
    """Find the trades that claim a relief which the rulebook does not give them."""
    rulebook = legs.context.rulebook
    rules, rrao = rulebook.sbm, rulebook.rrao
    assert rules and rrao
    is_exempted = legs.satisfying(partial(is_exempt, rrao), "rrao_exemption", "residual_risk")
    yield Approximation(
        legs.has("rrao_exemption") & legs.has("residual_risk") & ~is_exempted,
        f"has an rrao_exemption that {rulebook.name} does not give it on this date, so it bears the add-on",
    )
    yield Approximation(
        legs.has("underwriting_date") & (not rules.underwriting_shares),
        f"has an underwriting_date, for which {rulebook.name} gives no relief",
    )


def _approximations(legs: CheckedLegs) -> Iterator[Approximation]:
    rules, drc = legs.context.rulebook.sbm, legs.context.rulebook.drc
    assert rules and drc
    yield from _idle_elections(legs)
    yield unmarked_supranationals(legs)
    yield from tranche_approximations(legs, legs.context.rulebook.securitisation)
    yield convertibles_as_european(legs)
    yield Approximation(
        legs.has("tranche") & ~legs.has("model") & legs.in_trading_book,
        "has no tranche model, so its curvature, vega and any prepayment risk are not charged (MAR21.2, "
        "21.26): supply its sensitivities instead",
    )
    is_open_ndf = legs.where("type", "ndf") & (np.bincount(legs.trade_row)[legs.trade_row] > 1)
    lacks_basis = (legs.where("type", "fx_forward", "fx_swap") | is_open_ndf) & ~legs.has("basis_curve")
    yield Approximation(
        lacks_basis & ~legs.where("currency", BASIS_OVER) & legs.in_trading_book,
        "has no basis_spread in the catalogue, so its cross-currency basis is not charged (MAR21.8)",
    )
    yield Approximation(
        legs.where("kind", "option") & legs.where("asset_class", "fx") & legs.in_trading_book,
        "has a forward with no cross-currency basis, so that basis is not charged (MAR21.8)",
    )
    is_fund = is_one_of(legs.trades["designation"], "fund", "opaque_fund")[legs.trade_row]
    yield Approximation(
        is_fund & ~legs.has("fund") & legs.in_trading_book,
        "is a fund, and is charged as its issuer's own paper: for MAR21.35-36, list it in funds",
    )
    yield Approximation(
        legs.foreign_paper(partial(_has_zero_default_weight, drc)),
        "takes a zero default weight in a currency that is not its issuer's: check that the supervisor "
        "allows it (MAR22.7)",
    )
    yield from shares_before_the_euro(legs, rules.equity, partial(_economy_matters, rules.equity))
