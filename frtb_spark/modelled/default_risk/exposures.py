"""What each obligor's default, or change of rating, would cost."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
    map_values,
    net_rows,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.conventions.ratings import is_rated_at_least, letter_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.model_settings import IncrementalRisk
from frtb_spark.modelled.own_debt import own_issuers
from frtb_spark.modelled.regimes import regime_of
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.pricing.options import OptionTerms
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.shared.credit_options import default_losses, option_obligors
from frtb_spark.standardised.shared.issuers import has_zero_weight

YEAR = 365  # days
_LGD_STEP = 1e-4  # of a central difference
_PRICE_STEPS = 10_000  # Prices are rounded down to a basis point of face, so that lots of one bond net.
# On default within `days`, the loss is `loss` less the recovery on `face`. With a `grade`, it is `loss`.
# No more is recovered than `price`, a fraction of face, so no loss given default is negative (MAR33.38(1)).
EXPOSURES = pa.schema(
    [
        ("obligor", pa.string()),
        ("seniority", pa.string()),
        ("days", pa.int64()),
        ("price", pa.float64()),
        ("grade", pa.string()),
        ("loss", pa.float64()),
        ("face", pa.float64()),
        ("has_lower_floor", pa.bool_()),  # whether it qualifies for the rulebook's `lower_pd_floor`
    ]
)
DESK_EXPOSURES = EXPOSURES.append(pa.field("desk", pa.string()))
EXPOSURE_KEYS = ("obligor", "seniority", "days", "price", "grade", "has_lower_floor")
EXPOSURE_AMOUNTS = ("loss", "face")


def days_held(maturity: Dates, context: Context) -> Ints:
    """Give the days of the year ahead in which a default costs anything. With no maturity, that is all."""
    return np.where(np.isnat(maturity), YEAR, np.clip((maturity - context.today).astype(np.int64), 1, YEAR))


def recovery_cap(loss: Floats, face: Floats) -> Floats:
    """Give the recovery at which a position neither gains nor loses by a default: for a bond, its price."""
    price = np.divide(loss, face, out=np.ones_like(loss), where=face != 0)
    return np.asarray(np.floor(np.round(np.clip(price, 0, 1) * _PRICE_STEPS, 6)) / _PRICE_STEPS)


def with_lower_floors(exposures: pa.Table, currency: Column, context: Context) -> pa.Table:
    """Fill in `has_lower_floor` (CRR 325bp(5)). Debt of no known `currency` must qualify in every one."""
    rules = context.rulebook.default_model.lower_pd_floor
    if rules is None:
        return exposures

    def qualifies(obligor: str, seniority: str | None, currency: str | None) -> bool:
        issuer = context.reference.issuers[obligor]
        if seniority == "covered" and is_rated_at_least(issuer.rating_of(seniority), rules.covered_rating):
            return True
        return seniority is not None and has_zero_weight(issuer, currency, context.rulebook)

    flags = map_values(qualifies, exposures["obligor"], exposures["seniority"], currency, dtype=bool)
    return with_columns(exposures, has_lower_floor=flags)


def without_own_debt(exposures: pa.Table, context: Context) -> pa.Table:
    """Leave out the bank's own debt where the rulebook does. Its shares, which have no seniority, stay."""
    is_own = is_one_of(exposures["obligor"], *own_issuers(context))
    return exposures.filter(~(is_own & is_filled(exposures["seniority"])))


def _exposure_rows(book: Book, names: Names, loss: Floats, **columns: Floats | str) -> pa.Table:
    is_equity = book.where("seniority", "equity")[names.leg_rows]
    rows = build_table(
        EXPOSURES,
        pa.table({"obligor": names.name}),
        seniority=choose_text(is_equity, None, book.column("seniority", names.leg_rows)),
        days=days_held(as_dates(book.column("maturity", names.leg_rows)), book.context),
        loss=loss,
        **{"face": 0.0, "price": 1.0} | columns,
    )
    return with_lower_floors(rows, book.column("currency", names.leg_rows), book.context)


def _prices(book: Book, names: Names, loss: Floats, face: Floats) -> Floats:
    """Give each leg its instrument's `recovery_cap` for the obligor. The arrays run along `names`."""
    instrument = (book.column(name, names.leg_rows) for name in ("trade_id", "holding"))
    position = group_codes(*instrument, names.name)
    is_real = ~book.is_deferral[names.leg_rows]
    whole_loss, whole_face = (group_sum(position, amounts * is_real) for amounts in (loss, face))
    return recovery_cap(whole_loss, whole_face)[position]


def _debt_defaults(book: Book, names: Names) -> pa.Table:
    legs, face = book.legs, as_floats(book.table["face"], 0.0)
    option = legs.terms(OptionTerms)
    # Recovery is below any strike, so a call on the bond is worthless and a put pays the difference.
    puts = np.where(book.where("kind", "bond_option") & (option.call_sign < 0), legs.amount, 0.0)
    payouts = (face * book.where("kind", "protection") - puts * option.strike) * book.fx_rate
    loss, recoverable = (
        amounts[names.leg_rows] * names.weight
        for amounts in (book.discounted_value + payouts, (face - puts) * book.fx_rate)
    )
    return _exposure_rows(book, names, loss, face=recoverable, price=_prices(book, names, loss, recoverable))


def _credit_option_defaults(book: Book) -> pa.Table:
    """Revalue each option for each name's default, as a straight line in the recovery near its own."""
    names = option_obligors(book)
    lgd = book.legs.loss_rate[names.leg_rows]
    at_own, below, above = (default_losses(book, names, lgd + step) for step in (0, -_LGD_STEP, _LGD_STEP))
    face = (above - below) / (2 * _LGD_STEP)
    loss = at_own + face * (1 - lgd)
    return _exposure_rows(book, names, loss, face=face, price=recovery_cap(loss, face))


def _equity_defaults(book: Book) -> pa.Table:
    shares = book.by_member(
        np.flatnonzero(book.where("asset_class", "equity")), book.context.reference.members
    )
    price_to_zero = Bump("price", parallel(-1), relative=True)
    return _exposure_rows(
        book, shares, -book.value_change(shares.leg_rows, price_to_zero, scale=shares.weight)[:, 0]
    )


def _debt_migrations(book: Book, names: Names, incremental: IncrementalRisk) -> list[pa.Table]:
    issuers, spreads = book.context.reference.issuers, incremental.spreads
    current_spread = map_values(
        lambda name: spreads.get(letter_grade(issuers[name].rating), np.nan), names.name
    )
    by_grade = []
    for grade, spread in spreads.items():
        widening = np.nan_to_num(spread - current_spread) * names.weight
        loss = -book.value_change(names.leg_rows, Bump("spread", parallel(1)), scale=widening)[:, 0]
        by_grade.append(_exposure_rows(book, names, loss, grade=grade))
    return by_grade


def default_exposures(legs: pa.Table, context: Context) -> pa.Table:
    """Turn rows of `legs` into netted `EXPOSURES`, in the reporting currency and with losses positive.

    Trades must be whole. Options are revalued. The incremental risk charge has migration, and no equity.
    """
    book = Book(legs.filter(~as_flags(legs["banking_book"])), context)

    def obligors(mask: Bools) -> Names:
        return book.by_member(np.flatnonzero(mask), context.reference.members)

    debt = obligors(book.is_debt & ~book.where("kind", "credit_option"))
    exposures = [_debt_defaults(book, debt), _credit_option_defaults(book)]
    if not regime_of(context.rulebook.models).models_migration:
        exposures.append(_equity_defaults(book))
    elif context.settings.incremental_risk:
        exposures += _debt_migrations(book, obligors(book.is_debt), context.settings.incremental_risk)
    at_risk = without_own_debt(stack_tables(EXPOSURES, exposures), context)
    return net_rows(at_risk, EXPOSURE_KEYS, EXPOSURE_AMOUNTS)


def desk_exposures(legs: pa.Table, context: Context) -> pa.Table:
    """Turn rows of `legs` into `DESK_EXPOSURES`, netted within each desk."""
    by_desk = (
        build_table(DESK_EXPOSURES, default_exposures(desk_legs, context), desk=desk)
        for (desk,), desk_legs in split_by(legs, "desk")
    )
    return stack_tables(DESK_EXPOSURES, by_desk)
