"""Random terms for many deals at once."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, build_table
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.world import AS_OF, CURRENCIES

TRADES = arrow_schema(declaration("trades").columns)
DEALS = TRADES.append(pa.field("amortises", pa.bool_()))  # true on a trade that is to get `term_steps`


class Dealer:
    """Draws the terms of `size` deals. The order of its calls decides the book that a seed gives."""

    def __init__(self, rng: np.random.Generator, size: int) -> None:
        self.rng = rng
        self.size = size

    def pick(self, choices: Sequence[Any]) -> Any:
        """Draw one of `choices` for each deal."""
        return np.array(choices)[self.rng.integers(len(choices), size=self.size)]

    def pick_with_facts(self, facts: dict[str, Any]) -> tuple[Any, Any]:
        """Draw a name for each deal, and give those names' named tuples as one record array."""
        choice = self.rng.integers(len(facts), size=self.size)
        records = list(facts.values())
        return np.array(list(facts))[choice], np.rec.fromrecords(records, names=records[0]._fields)[choice]

    def dollars(self, typical: float, long_share: float = 0.6) -> Floats:
        """Draw lognormal amounts in dollars, of which about `long_share` are positive."""
        sign = np.where(self.rng.random(self.size) < long_share, 1, -1)
        return np.asarray(sign * typical * self.rng.lognormal(-0.2, 0.6, self.size))

    def near(self, centre: Floats | float, width: float) -> Floats:
        """Draw numbers that differ from `centre` by at most the fraction `width`."""
        return np.round(centre * self.rng.uniform(1 - width, 1 + width, self.size), 6)

    def dates(self, most_months: int) -> tuple[Dates, Dates]:
        """Draw a start in the past, and a maturity a whole number of years later, on the 20th of a month."""
        months = self.rng.integers(1, most_months + 1, self.size)
        maturity = add_months(np.full(self.size, np.datetime64(AS_OF.replace(day=20))), months)
        return add_months(maturity, -12 * (months // 12 + 1)), maturity

    def days_ago(self, days: int) -> Dates:
        """Give each deal the date that many days before the run date."""
        return np.full(self.size, np.datetime64(AS_OF) - np.timedelta64(days, "D"))

    def option_terms(self, price: Floats | float) -> dict[str, Any]:
        """Draw the strike, expiry and side of options that are near the money at `price`."""
        return {
            "strike": self.near(price, 0.15),
            "maturity": self.dates(24)[1],
            "option_type": self.pick(["call", "put"]),
        }

    def trades(self, kind: str, desk: str, **columns: Any) -> pa.Table:
        """Give a row of `DEALS` for each deal, in whole units, and dealt on its start if that is past."""
        sizes = {name: np.round(columns[name]) for name in ("notional", "quantity") if name in columns}
        if "start_date" in columns:
            start = columns["start_date"]
            columns["trade_date"] = pa.array(start, mask=start > np.datetime64(AS_OF))
        return build_table(
            DEALS, pa.table({"deal": np.arange(self.size)}), type=kind, desk=desk, **columns | sizes
        )


class Sort(NamedTuple):
    """A sort of tailored trade: how many a book of a thousand holds, and what deals them."""

    per_thousand: int
    deal: Callable[[Dealer], pa.Table]


def usd_rates(codes: Any) -> Floats:
    """Give the price in dollars of one unit of each currency."""
    return np.select(
        [codes == code for code in CURRENCIES], [currency.usd for currency in CURRENCIES.values()]
    )
