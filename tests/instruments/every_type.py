"""One trade of every type, with every term that the type accepts, and a market that prices them."""

from datetime import timedelta

from frtb_spark.common.declarations import terms_in_unit
from frtb_spark.instruments.children import LEG_ROWS
from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.instruments.trades import SCHEDULE
from frtb_spark.instruments.types import TYPES
from tests.instruments.samples import assets, barriers, coupons, credit, early_exercise, leg_by_leg, rates
from tests.support import EXTENDED, TODAY, Bank

FAMILIES = (leg_by_leg, coupons, early_exercise, barriers, assets, rates, credit)
METHODS = {
    "2019": {},
    "2013": {"rulebook": "basel-2013"},
    "2013 extended": {"rulebook": "basel-2013", "rules": {"vertex": {"options": EXTENDED}}},
    "ssa": {"approach": "ssa"},
    "ssa by duration and scenarios": {
        "approach": "ssa",
        "rules": {"simplified": {"general": {"method": "duration"}, "options": {"method": "scenario"}}},
    },
    "2.5": {"rulebook": "basel-2.5"},
    "bafin": {"rulebook": "bafin-2012"},
    "banking book": {"rulebook": "banking-book"},
}
# Each term's usual value, then another. The dates fall on weekends and holidays, and leave a stub.
TERMS = {
    "currency": ("USD", "EUR"),
    "notional": (1e6, 2e6),
    "quantity": (1e4, 2e4),
    "issuer": ("ACME", "BETA"),
    "underlying": ("ACME", "BETA"),
    "seniority": ("senior", "non_senior"),
    "start_date": ("2023-11-15", "2023-12-15"),
    "maturity": ("2028-09-30", "2028-06-30"),
    "coupon": (0.04, 0.05),
    "margin": (0.001, 0.002),
    "frequency": ("6M", "3M"),
    "day_count": ("ACT/360", "ACT/365F"),
    "float_frequency": ("3M", "6M"),
    "float_day_count": ("ACT/360", "ACT/365F"),
    "business_day": ("following", "preceding"),
    "accrual_dates": ("adjusted", "unadjusted"),
    "calendar": ("ECB", "WEEKENDS"),
    "stub": ("short_front", "short_back"),
    "end_of_month": (False, True),
    "fixing_lag": (0, 2),
    "discount_curve": ("USD", "USD-2"),
    "projection_curve": ("USD-2", "USD"),
    "price": (0.97, 0.9),
    "recovery": (0.4, 0.2),
    "strike": (95, 105),
    "option_type": ("call", "put"),
    "fixing_type": ("term", "overnight"),
    "other_currency": ("EUR", "GBP"),
    "other_notional": (9e5, 8e5),
    "other_coupon": (None, 0.03),
    "other_margin": (0.001, 0.002),
    "other_frequency": ("3M", "6M"),
    "other_day_count": ("ACT/360", "ACT/365F"),
    "other_fixing_type": ("term", "overnight"),
    "other_discount_curve": ("EUR", "EUR-2"),
    "other_projection_curve": ("EUR", "EUR-2"),
    "underlying_start": ("2023-11-15", "2023-12-15"),
    "underlying_maturity": ("2028-09-30", "2028-06-30"),
    "start_price": (1.1, 1.2),
    "purchase_amount": (9e5, 8e5),
    "repurchase_amount": (9.2e5, 9.3e5),
    "conversion_factor": (0.8, 0.6),
    "index_ratio": (1.05, 1.1),
    "tranche": ("MEZZANINE", "EQUITY"),
    "funded": (False, True),
    "leverage": (4, 6),
    "correlation_hedge": (None, "INDEX"),
    SCHEDULE: ([("2026-03-30", 4e5, 5e4), ("2028-03-30", 6e5, 5e4)], [("2028-03-30", 1e6, 5e4)]),
}
_LATER = {"start_date": ("2024-03-30", "2024-04-15")}
_PERIOD = _LATER | {"maturity": ("2024-09-29", "2024-10-15")}
_FRA = {"start_date": ("2024-01-18", "2024-01-19"), "maturity": ("2024-03-30", "2024-04-30")}
_SOON = {"maturity": ("2024-03-15", "2024-06-14")}
_ON_BOND = _SOON | {"strike": (0.95, 1.0)}
_REPO = _SOON | {"start_date": ("2024-02-01", "2024-02-15")}
_RATE = {"strike": (0.04, 0.05)}
_LINKED = {"underlying": ("CPI", "RPI")}
_FX = {"underlying": ("EUR", "GBP"), "strike": (1.1, 1.2)}
_GOODS = {"underlying": ("OIL", "GAS")}
_INDEX = {"underlying": ("INDEX", "INDEX-2")}
_EASTER = {"maturity": ("2029-03-31", "2029-06-30")}
_FLOATS = {"coupon": (None, 0.05)}
_OWN_TERMS = {
    "zero_coupon_bond": _EASTER,
    "amortising_bond": {SCHEDULE: (None, [("2028-09-30", 1e6, 0)])},
    "inflation_linked_bond": _LINKED,
    "deposit": _PERIOD,
    "repo": _REPO,
    "reverse_repo": _REPO,
    "bond_forward": _ON_BOND,
    "bond_future": _ON_BOND,
    "bond_option": _ON_BOND | {"maturity": ("2024-02-15", "2024-06-14")},
    "fra": _FRA,
    "rate_future": _FRA | {"fixing_lag": (2, 0)},
    "basis_swap": {"other_projection_curve": ("USD", "USD-2")},
    "cross_currency_swap": _FLOATS,
    "inflation_swap": _LINKED | _EASTER,
    "cap": {"strike": (0.02, 0.05)},
    "floor": {"strike": (0.06, 0.07)},
    "swaption": _SOON
    | _RATE
    | {"underlying_start": ("2024-06-18", "2024-07-18"), "underlying_maturity": ("2029-09-30", "2028-06-30")},
    "cds_index": {"issuer": ("INDEX", "INDEX-2")},
    "nth_to_default": {"tranche": ("FIRST", "SECOND")},
    "equity_basket": _INDEX,
    "fund": {"underlying": ("FUND", "FUND-2")},
    "equity_swap": _FLOATS,
    "fx_forward": _FX,
    "fx_swap": _FX | _LATER,
    "fx_option": _FX,
    "commodity_spot": _GOODS,
    "commodity_future": _GOODS,
    "commodity_swap": _GOODS | {"start_date": ("2023-11-15", "2024-11-15")},
    "commodity_option": _GOODS,
    "untraded_derivative": {"underlying": ("RAIN", "SNOW")},
}


def accepted_terms(kind):
    """Each column that the type accepts, with its usual value and another."""
    values = {name: pair for family in FAMILIES for name, pair in family.TERMS.items()} | TERMS
    for own_terms in (_OWN_TERMS, *(family.OWN_TERMS for family in FAMILIES)):
        values |= own_terms.get(kind, {})
    return {name: values[name] for name in ("currency", *TYPES[kind].needs, *TYPES[kind].optional)}


def usual_terms(kind):
    return {name: usual for name, (usual, _) in accepted_terms(kind).items()}


_SIZES = ("quantity", "other_notional", *terms_in_unit("amount"))


def scaled(terms, share):
    sizes = {name: share * terms[name] for name in _SIZES if terms.get(name)}
    flows = [
        (day, share * principal, share * interest) for day, principal, interest in terms.get(SCHEDULE) or ()
    ]
    steps = [
        step | {"notional": abs(share) * step["notional"]} if "notional" in step else step
        for step in terms.get(STEPS) or ()
    ]
    turned = {"pay": "receive", "receive": "pay"} if share < 0 else {}
    legs = [
        leg | {"notional": abs(share) * leg["notional"], "side": turned.get(leg["side"], leg["side"])}
        if "side" in leg
        else leg
        for leg in terms.get(LEG_ROWS) or ()
    ]
    return terms | sizes | {SCHEDULE: flows, STEPS: steps, LEG_ROWS: legs}


def deal(bank, kind, terms, desk="Desk"):
    filled = {name: value for name, value in terms.items() if value is not None and name != SCHEDULE}
    return bank.trade(kind, desk, flows=terms.get(SCHEDULE) or (), **filled)


def new_bank(settings=None):
    bank = Bank(dict(settings or {})).fx("EUR", 1.1).fx("GBP", 1.3)
    for number, name in enumerate(("USD", "USD-2", "EUR", "EUR-2", "GBP")):
        rate = 0.03 + number / 500
        bank.curve(name, {0.25: rate, 10: rate + 0.01})
        bank.factor("fixing", name, {TODAY - timedelta(n): rate + n * 1e-5 for n in range(100)})
        bank.factor("rate_volatility", name, 0.01, model="normal")
    bank.issuer("ACME", rating="BBB").issuer("BETA", "technology", "BB")
    bank.index("INDEX", {"ACME": 0.5, "BETA": 0.5}).index("INDEX-2", {"ACME": 0.2, "BETA": 0.8})
    for number, name in enumerate(("ACME", "BETA", "INDEX", "INDEX-2")):
        bank.curve(name, 0.02 + number / 100, kind="credit_spread")
        bank.factor("equity_price", name, 100 + number, currency="USD")
        bank.factor("equity_volatility", name, 0.3).factor("bond_volatility", name, 0.08, model="lognormal")
    for fund, name in (("FUND", "ACME"), ("FUND-2", "BETA")):
        bank.fund(fund, 1e5, units_outstanding=10).holding(fund, "equity", underlying=name, quantity=20)
        bank.holding(fund, "fixed_bond", **usual_terms("fixed_bond"))
    bank.factor("dividend_yield", "ACME", 0.02)
    for name, group in {"OIL": "crude_oil", "GAS": "natural_gas"}.items():
        for tenor, price in {0: 90, 5: 100}.items():
            bank.factor("commodity_price", name, price, tenor=tenor, currency="USD", commodity_group=group)
        bank.factor("commodity_volatility", name, 0.3)
    for name in ("EUR", "GBP"):
        bank.factor("basis_spread", name, -0.001).factor("fx_volatility", f"{name}USD", 0.1)
    bank.factor("inflation_rate", "CPI", 0.02, currency="USD").factor(
        "inflation_rate", "RPI", 0.03, currency="USD"
    )
    pool = {"pool_id": "INDEX", "correlation_trading": True}
    bank.tranche("MEZZANINE", **pool).tranche("EQUITY", attachment=0, detachment=0.03, rating="B", **pool)
    for nth, name in enumerate(("FIRST", "SECOND"), 1):
        bank.tranche(name, nth=nth, attachment=None, detachment=None, **pool)
    for family in FAMILIES:
        family.add_market(bank)
    return bank
