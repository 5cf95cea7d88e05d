"""The legs whose charge under the simplified approach rests on an approximation, a blank or a doubt."""

from collections.abc import Iterator

from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.exposures import OPTION_KINDS
from frtb_spark.standardised.shared.approximations import (
    Approximation,
    CheckedLegs,
    convertibles_as_european,
    uncharged_residual_risk,
    unmarked_supranationals,
)
from frtb_spark.standardised.shared.tranche_weights import doubtful_weights
from frtb_spark.standardised.simplified.debt import credit_weight
from frtb_spark.standardised.simplified.funds import is_fund_unit


def _derived_credit_weights(legs: CheckedLegs, rulebook: Rulebook) -> Approximation:
    reference = legs.context.reference

    def is_derived(name: str | None, tranche: str | None, seniority: str | None, currency: str) -> bool:
        if tranche and reference.tranches[tranche].nth:
            name = reference.tranches[tranche].pool_id
        if name is None or seniority == "equity":
            return False
        return any(
            issuer.specific_risk != "qualifying" and credit_weight(issuer, seniority, currency, rulebook) > 0
            for issuer in map(reference.issuers.__getitem__, reference.members(name))
        )

    return Approximation(
        legs.satisfying(is_derived, "issuer", "tranche", "seniority", "currency") & legs.in_trading_book,
        "takes its specific risk from credit-risk weights that are from memory, with every financial issuer "
        "as an institution (CRR 336): check them, or set specific_risk in issuers",
    )


def _of_funds(legs: CheckedLegs, rules: SimplifiedRules) -> Approximation:
    if rules.funds is None:
        return Approximation(
            legs.where("fund_route", "fall_back") & legs.in_trading_book,
            "is a fund, and is charged as a share: this rulebook's simplified approach has no rule for funds",
        )
    is_stated = legs.where("issuer", *rules.funds.has_fx_risk)
    is_domestic = legs.where("currency", legs.context.reporting_currency)
    return Approximation(
        is_fund_unit(legs.table, rules) & is_domestic & ~is_stated,
        "is a fund that is taken to bear no FX risk (CRR 348): confirm or deny that in "
        "rules.simplified.funds.has_fx_risk",
    )


def _idle_elections(legs: CheckedLegs, rules: SimplifiedRules) -> Iterator[Approximation]:
    """Find the trades that claim a relief which this approach does not apply."""
    own = (name for name, issuer in legs.context.reference.issuers.items() if issuer.own_debt)
    yield Approximation(
        legs.where("issuer", *own) & ~legs.where("seniority", "equity") & legs.in_trading_book,
        "is on the bank's own debt, which the simplified approach charges as any other",
    )
    yield Approximation(
        legs.has("underwriting_date"),
        "has an underwriting_date, for which the simplified approach gives no relief",
    )
    denied = (
        name for name, has_risk in (rules.funds.has_fx_risk if rules.funds else {}).items() if not has_risk
    )
    yield Approximation(
        legs.where("issuer", *denied) & ~legs.where("currency", legs.context.reporting_currency),
        "is a fund that is priced in a foreign currency, so it bears FX risk whatever has_fx_risk says",
    )


def simplified_approximations(legs: CheckedLegs, rulebook: Rulebook) -> Iterator[Approximation]:
    """Find the approximations of the simplified approach under one rulebook."""
    rules = rulebook.simplified
    assert rules
    yield convertibles_as_european(legs)
    yield uncharged_residual_risk(legs)
    yield Approximation(
        legs.foreign_paper(lambda issuer: issuer.specific_risk == "exempt"),
        "is not exempt from specific risk, since it is not in its issuer's own currency (MAR40.7)",
    )
    for years in (1.0, 5.0):  # A tranche's maturity counts between these two.
        yield from doubtful_weights(legs, rulebook.securitisation, years)
    yield _of_funds(legs, rules)
    yield unmarked_supranationals(legs)
    yield from _idle_elections(legs, rules)
    if rules.specific.by_credit_weight:
        yield _derived_credit_weights(legs, rulebook)
    if rules.options.caution:
        is_charged = legs.in_trading_book | legs.where("asset_class", "fx", "commodity")
        yield Approximation(legs.where("kind", *OPTION_KINDS) & is_charged, rules.options.caution)
    has_own_funds = legs.context.settings.own_funds or rules.fx_reliefs.own_funds
    if rules.fx_reliefs.threshold is not None and not has_own_funds:
        yield Approximation(
            ~legs.where("currency", legs.context.reporting_currency) | legs.where("asset_class", "fx"),
            "bears FX risk that is charged however small the firm's position is: set own_funds (CRR 351)",
        )
