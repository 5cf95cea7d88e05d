"""A kind of leg that the package does not have: one declaration gives its curves, netting keys and value."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pytest
import QuantLib as ql
from pytest import approx

from frtb_spark.common.arrays import Floats, net_rows, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.pricing.leg_arrays import Terms
from frtb_spark.pricing.legs.holding import AssetTerms, forward_price
from frtb_spark.pricing.legs.kind import LegKind, curve_named_in
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.legs.registry import KIND_NAMES, LEG_KINDS, PRICING_TERMS, pricing_terms
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.options import OptionTerms
from frtb_spark.pricing.roles import curve_columns
from frtb_spark.pricing.valuation import value
from tests.support import Bank

SPOT, STRIKE, RATE, VOLATILITY, QUANTITY = 100, 105, 0.03, 0.25, 10


@dataclass(frozen=True)
class DigitalTerms(Terms):
    columns = ("if_in", "if_out")

    payout: Floats  # if the option ends in the money
    rebate: Floats  # if it does not

    @classmethod
    def read(cls, columns):
        return cls(payout=columns.numbers("if_in"), rebate=columns.numbers("if_out", 0.0))


def digital_value(legs, levels):
    option, digital = legs.terms(OptionTerms), legs.terms(DigitalTerms)
    deviation = levels.at(legs, "volatility", legs.time) * np.sqrt(legs.time)[:, None]
    d2 = np.log(forward_price(legs, levels) / option.strike[:, None]) / deviation - deviation / 2
    chance = ndtr(option.call_sign[:, None] * d2)
    payment = digital.payout[:, None] * chance + digital.rebate[:, None] * (1 - chance)
    return discounted_amount(legs, levels) * payment


DIGITAL = LegKind(
    name="sample",
    value=digital_value,
    terms=(AssetTerms, OptionTerms, DigitalTerms),
    curves=OPTION.curves,
    surface_point=OPTION.surface_point,
)
KINDS = (*LEG_KINDS, DIGITAL)


@pytest.fixture
def book():
    """A plain call, then three digital calls, of which the first and the last have the same terms."""
    bank = Bank().curve("USD", RATE).curve("USD-2", 0.07).issuer("ACME")
    bank.factor("equity_price", "ACME", SPOT, currency="USD").factor("equity_volatility", "ACME", VOLATILITY)
    terms = {"underlying": "ACME", "strike": STRIKE, "maturity": "2025-01-15", "option_type": "call"}
    for _ in range(4):
        bank.trade("equity_option", quantity=QUANTITY, discount_curve="USD", **terms)
    table = with_columns(
        bank.legs(),
        model=[None, "sample", "sample", "sample"],
        if_in=[None, 7.0, 7.0, 7.0],
        if_out=[None, None, 2.0, None],
    )
    return table, bank.context().catalogue


def cash_or_nothing(side, cash):
    payoff = ql.CashOrNothingPayoff(side, STRIKE, cash)
    return ql.BlackCalculator(payoff, SPOT * np.exp(RATE), VOLATILITY, np.exp(-RATE))


def test_a_new_kind_is_valued_beside_the_others(book):
    table, catalogue = book
    legs, market = bind(table, catalogue, KINDS)
    plain = QUANTITY * cash_or_nothing(ql.Option.Call, 7).value()
    rebate = QUANTITY * cash_or_nothing(ql.Option.Put, 2).value()
    expected = [table["present_value"][0].as_py(), plain, plain + rebate, plain]
    assert value(legs, Levels(market))[:, 0] == approx(expected, rel=1e-12)


def test_a_new_kind_moves_with_the_risk_factors_that_it_declares(book):
    legs, market = bind(*book, KINDS)
    bumped = Levels(market, [Bump("price", parallel(1e-4, -1e-4))])
    up, down = value(legs.take(np.array([3])), bumped)[0]
    assert (up - down) / 2e-4 == approx(QUANTITY * cash_or_nothing(ql.Option.Call, 7).delta(SPOT), rel=1e-7)


def test_a_new_kind_is_netted_on_its_own_terms_too(book):
    table, catalogue = book
    assert pricing_terms(KINDS) == (*PRICING_TERMS, "if_in", "if_out")
    keys = [name for name in pricing_terms(KINDS) if not pa.types.is_list(table[name].type)]
    lists = {name: table[name][:3] for name in pricing_terms(KINDS) if name not in keys}
    netted = with_columns(net_rows(table, keys, ("amount", "margin")), **lists)
    assert netted["amount"].to_pylist() == [QUANTITY, 2 * QUANTITY, QUANTITY]

    def worth(rows):
        legs, market = bind(rows, catalogue, KINDS)
        return value(legs, Levels(market)).sum()

    assert worth(netted) == approx(worth(table), rel=1e-14)


def test_a_new_kind_may_read_a_curve_in_a_new_role(book):
    table, catalogue = book
    kind = LegKind(
        name="sample",
        value=lambda legs, levels: levels.at(legs, "funding", legs.time),
        curves={"funding": curve_named_in("funding_curve", "rate")},
    )
    legs, market = bind(with_columns(table, funding_curve="USD-2"), catalogue, (*LEG_KINDS, kind))
    assert value(legs, Levels(market))[1:, 0] == approx([0.07] * 3)
    assert set(curve_columns((*LEG_KINDS, kind))) - set(curve_columns()) == {"funding_curve"}


def test_a_term_that_is_read_and_not_declared_is_an_error(book):
    class Forgetful(DigitalTerms):
        columns = ("if_in",)

    with pytest.raises(KeyError, match="if_out"):
        bind(*book, KINDS)[0].terms(Forgetful)


def test_the_netting_keys_are_every_column_that_a_value_depends_on():
    plain = LEG_KINDS[: KIND_NAMES.index("residual") + 1]
    assert set(pricing_terms(plain)) == {
        *(
            "kind",
            "model",
            "currency",
            "pay_date",
            "start_date",
            "end_date",
            "banking_book",
            "futures_delivery",
        ),
        *("discount_curve", "basis_curve", "projection_curve", "spread_curve", "spread", "recovery"),
        *("asset_class", "underlying", "strike", "option_type", "flow_dates", "flow_amounts", "reset_dates"),
    }
    assert set(PRICING_TERMS) <= set(schema_of("legs").names)


def test_no_model_keeps_the_flows_of_different_bonds_from_netting():
    assert not {"issuer", "seniority", "coupon", "principal", "face", "maturity"} & set(PRICING_TERMS)


def test_no_two_kinds_share_a_name():
    assert len(set(KIND_NAMES)) == len(KIND_NAMES)
