"""Random terms for many deals at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, build_table
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.world import AS_OF, CURRENCIES

TRADES = arrow_schema(declaration("trades").columns)


class Dealer:
    """Draws the terms of `size` deals."""

    def __init__(self, rng: np.random.Generator, size: int) -> None:
        self.rng, self.size = rng, size

    def pick(self, choices: Sequence[Any]) -> Any:
        return np.array(choices)[self.rng.integers(len(choices), size=self.size)]

    def draw(self, facts: dict[str, Any]) -> tuple[Any, Any]:
        """Names, and their facts as a record array."""
        place = self.rng.integers(len(facts), size=self.size)
        return np.array(list(facts))[place], np.rec.fromrecords(
            list(facts.values()), names=next(iter(facts.values()))._fields
        )[place]

    def usd(self, typical: float, long_share: float = 0.6) -> Floats:
        sign = np.where(self.rng.random(self.size) < long_share, 1, -1)
        return np.asarray(sign * typical * self.rng.lognormal(-0.2, 0.6, self.size))

    def near(self, centre: Floats | float, width: float) -> Floats:
        return np.round(centre * self.rng.uniform(1 - width, 1 + width, self.size), 6)

    def dates(self, most_months: int) -> tuple[Dates, Dates]:
        """A start in the past, and a maturity a whole number of years after it, on the 20th of a month."""
        months = self.rng.integers(1, most_months + 1, self.size)
        maturity = add_months(np.full(self.size, np.datetime64(AS_OF.replace(day=20))), months)
        return add_months(maturity, -12 * (months // 12 + 1)), maturity

    def option(self, price: Floats | float) -> dict[str, Any]:
        return {
            "strike": self.near(price, 0.15),
            "maturity": self.dates(24)[1],
            "option_type": self.pick(["call", "put"]),
        }

    def trades(self, kind: str, desk: str, **columns: Any) -> pa.Table:
        sizes = {name: np.round(columns[name]) for name in ("notional", "quantity") if name in columns}
        if "start_date" in columns:
            columns["trade_date"] = pa.array(
                columns["start_date"], mask=columns["start_date"] > np.datetime64(AS_OF)
            )
        return build_table(
            TRADES, pa.table({"deal": np.arange(self.size)}), type=kind, desk=desk, **columns | sizes
        )


def in_usd(currency: Any) -> Floats:
    return np.select([currency == code for code in CURRENCIES], [money.usd for money in CURRENCIES.values()])
