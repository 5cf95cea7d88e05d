"""The size of a leg's position in a risk factor: formulas (4) and (5)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, Ints, build_table, first_rows, group_codes, group_count
from frtb_spark.common.declarations import schema_of
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.fuller import NON_HEDGEABLE, FullerRules
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.fuller.variance import SIZES, factor_intervals

POSITIONS = schema_of("factor_positions")
UNSIZED = parallel(0)  # the size of a bump that `Sizer` has yet to set
_STEP = 1e-5  # of a central difference


def relative_bumps(*roles: str) -> list[Bump]:
    """Give unsized bumps that move the curves in those roles together, each in proportion to its level."""
    return [Bump(role, UNSIZED, relative=True) for role in roles]


def _instruments(book: Book) -> Ints:
    """Give the instrument in which each leg's non-hedgeable risk nets."""
    trade = book.trade_codes(np.arange(len(book.table)))
    leg_instrument = np.asarray(book.table["instrument"])
    # A trade is one instrument, though its legs may stand for several.
    distinct = first_rows(group_codes(trade, leg_instrument))
    trade_instrument = np.zeros(group_count(trade), dtype=np.int64)
    np.bitwise_xor.at(trade_instrument, trade[distinct], leg_instrument[distinct])
    # A repo's collateral is the bond itself, which nets with a holding of it (BCBS 265, 68 and 69).
    is_repo = book.largest_in_trade(np.arange(len(trade)), book.where("type", "repo", "reverse_repo"))
    return np.where(is_repo, leg_instrument, trade_instrument[trade])


class Sizer:
    """Revalues a book's legs under shifts of risk factors, and gives rows of `factor_positions`.

    A size is the change in value, in the reporting currency, for each unit of the factor's shift.
    """

    def __init__(self, book: Book, rules: FullerRules) -> None:
        self.book = book
        self.rules = rules
        self._instrument = _instruments(book)
        is_derivative = ~book.where("type", *rules.cash_types) | book.has("recovery")
        self._in_derivative = book.largest_in_trade(np.arange(len(is_derivative)), is_derivative)

    def only_derivatives(self, factors: Names) -> Names:
        """Leave out the legs of cash instruments."""
        kept = self._in_derivative[factors.leg_rows]
        return Names(factors.leg_rows[kept], factors.name.filter(kept), factors.weight[kept])

    def revalued(
        self, risk_class: str, level: str, factors: Names, bumps: Sequence[Bump], measure: str = "delta"
    ) -> pa.Table:
        """Give the positions in `factors`, which move the market as the unsized `bumps` do.

        Options take the six shifts, and so does all credit (Annex 1, footnote 27). Volatility is linearised.
        """

        def change(chosen: Bools, *shifts: float) -> Floats:
            sized_bumps = (replace(bump, size=parallel(*shifts)) for bump in bumps)
            return self.book.value_change(
                factors.leg_rows[chosen], *sized_bumps, scale=factors.weight[chosen]
            )

        every_leg = np.ones(len(factors.leg_rows), dtype=bool)
        derivative = change(every_leg, _STEP, -_STEP) @ [1, -1] / (2 * _STEP)
        sizes = np.repeat(derivative[:, None], len(SIZES), axis=1)
        shifts = factor_intervals(self.rules, risk_class, measure, level).shift
        is_curved = (self.book.is_any_option[factors.leg_rows] | (risk_class == "csr_ns")) & (
            measure == "delta"
        )
        sizes[is_curved] = change(is_curved, *shifts) / shifts
        return self._rows(level, factors, derivative, sizes, risk_class=risk_class, measure=measure)

    def linear(self, risk_class: str, level: str, factors: Names, amount: Floats) -> pa.Table:
        """Give positions in `factors` whose size is `amount` under every shift."""
        sizes = np.outer(amount, np.ones(len(SIZES)))
        return self._rows(level, factors, amount, sizes, risk_class=risk_class, measure="delta")

    def _rows(self, level: str, factors: Names, amount: Floats, sizes: Floats, **columns: str) -> pa.Table:
        return build_table(
            POSITIONS,
            self.book.rows(factors.leg_rows),
            component="fuller",
            bucket=level,
            name=factors.name,
            instrument=self._instrument[factors.leg_rows] if level == NON_HEDGEABLE else None,
            amount=amount,
            **columns,
            **dict(zip(SIZES, sizes.T, strict=True)),
        )
