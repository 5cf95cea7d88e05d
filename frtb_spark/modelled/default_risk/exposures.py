"""What each obligor's default, or change of rating, would cost."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    map_values,
    net_rows,
    stack_tables,
)
from frtb_spark.conventions.day_count import years_from
from frtb_spark.conventions.ratings import letter_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.model_settings import IncrementalRisk
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.standardised.exposures import Book, Names

MONTHS = 12
# On default within `months`, the loss is `loss` less the recovery on `face`. With a `grade`, it is `loss`.
EXPOSURES = pa.schema(
    [
        ("obligor", pa.string()),
        ("seniority", pa.string()),
        ("months", pa.int64()),
        ("grade", pa.string()),
        ("loss", pa.float64()),
        ("face", pa.float64()),
    ]
)
KEYS, AMOUNTS = EXPOSURES.names[:4], EXPOSURES.names[4:]


def _rows(
    book: Book, names: Names, loss: Floats, face: Floats | float = 0.0, grade: str | None = None
) -> pa.Table:
    maturity = as_dates(book.column("maturity", names.at))
    months = np.where(
        np.isnat(maturity),
        MONTHS,
        np.clip(np.rint(MONTHS * years_from(book.context.today, maturity)), 1, MONTHS),
    )
    seniority = choose_text(
        book.where("seniority", "equity")[names.at], None, book.column("seniority", names.at)
    )
    return build_table(
        EXPOSURES,
        pa.table({"obligor": names.name}),
        seniority=seniority,
        months=months.astype(np.int64),
        grade=grade,
        loss=loss,
        face=face,
    )


def _on_debt(book: Book, names: Names) -> pa.Table:
    legs, face = book.legs, as_floats(book.table["face"], 0.0)
    # Recovery is below any strike, so a call on the bond is worthless and a put pays the difference.
    puts = np.where(book.where("kind", "bond_option") & (legs.call_sign < 0), legs.amount, 0.0)
    payouts = (face * book.where("kind", "protection") - puts * legs.strike) * book.fx_rate
    loss = book.discounted_value + payouts
    return _rows(
        book, names, loss[names.at] * names.weight, ((face - puts) * book.fx_rate)[names.at] * names.weight
    )


def _on_migration(book: Book, names: Names, rules: IncrementalRisk) -> Sequence[pa.Table]:
    issuers = book.context.reference.issuers
    now = map_values(lambda name: rules.spreads.get(letter_grade(issuers[name].rating), np.nan), names.name)
    return [
        _rows(
            book,
            names,
            -book.change(
                names.at, Bump("spread", parallel(1)), scale=np.nan_to_num(spread - now) * names.weight
            )[:, 0],
            grade=grade,
        )
        for grade, spread in rules.spreads.items()
    ]


def default_exposures(legs: pa.Table, context: Context) -> pa.Table:
    """Linear in the legs. Options are revalued. The incremental risk charge has migration, and no equity."""
    book = Book(legs.filter(~as_flags(legs["banking_book"])), context)
    debt = book.names(np.flatnonzero(book.is_debt), context.reference.members)
    parts = [_on_debt(book, debt)]
    if context.rulebook.models.formula != "basel-2.5":
        shares = book.names(np.flatnonzero(book.where("asset_class", "equity")), context.reference.members)
        parts.append(
            _rows(
                book,
                shares,
                -book.change(shares.at, Bump("price", parallel(-1), relative=True), scale=shares.weight)[
                    :, 0
                ],
            )
        )
    elif context.settings.incremental_risk:
        parts += _on_migration(book, debt, context.settings.incremental_risk)
    return net_rows(stack_tables(EXPOSURES, parts), KEYS, AMOUNTS)
