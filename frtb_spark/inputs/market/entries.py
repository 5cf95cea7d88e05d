"""One row of the catalogue, as a typed record."""

from operator import itemgetter
from typing import Any, NamedTuple

from frtb_spark.inputs.market.kinds import KINDS
from frtb_spark.inputs.market.strike_types import place_on_axis

CatalogueRow = dict[str, Any]  # a row of `risk_factors`, as Arrow gives it
CurveKey = tuple[str, str]  # family, name


class CatalogueEntry(NamedTuple):
    """What the catalogue says that one series is. The fields but the last are columns of `risk_factors`."""

    factor_id: str
    kind: str
    name: str
    currency: str | None
    tenor: float | None
    strike: float | None
    underlying_tenor: float | None
    model: str | None
    unit: str
    quote: str | None
    coupons_per_year: int | None
    commodity_group: str | None
    grade: str | None
    location: str | None
    carbon_scheme: str | None
    shock: str | None
    horizon_category: str | None
    liquidity_horizon: int | None
    bucket_from: float | None
    delta: float | None
    reduced_set: bool | None
    proxy: str | None
    in_risk_model: bool | None
    idiosyncratic: bool | None
    interpolation: str | None
    strike_type: str | None
    recovery: float | None
    source_file: str
    source_line: int
    scale: float = 1.0  # It turns published values in a minor unit into whole currencies.

    @property
    def family(self) -> str:
        """Give the family of curves that the series belongs to."""
        return KINDS[self.kind].family

    @property
    def factor_kind(self) -> str:
        """Give the kind of risk factor that the series stands for: a discount factor is a zero rate."""
        return KINDS[self.kind].counts_as or self.kind

    @property
    def place_on_smile(self) -> float | None:
        """Give a volatility's coordinate along its smile, or None if it holds at every strike."""
        return place_on_axis(self.strike, self.strike_type)

    @property
    def is_relative(self) -> bool:
        """Say whether the series takes relative shocks, and not absolute ones."""
        return KINDS[self.kind].relative if self.shock is None else self.shock == "relative"

    @property
    def curve_key(self) -> CurveKey:
        """Give the key of the series' curve. An FX rate has the same key whichever way up it is quoted."""
        if self.kind == "fx_rate":
            return "fx", "".join(sorted([self.name, self.currency or ""]))
        return self.family, self.name


_entry_columns = itemgetter(*CatalogueEntry._fields[:-1])


def catalogue_entry(row: CatalogueRow) -> CatalogueEntry:
    """Give a row of `risk_factors` as a record."""
    return CatalogueEntry(*_entry_columns(row))
