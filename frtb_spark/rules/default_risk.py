"""Parameters of standardised default risk and residual risk. Paragraphs are cited in conf/rulebooks/."""

from typing import Literal, Self

from pydantic import Field, model_validator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction, require

ResidualRisk = Literal["exotic", "other"]
Exemption = Literal["listed", "clearable", "back_to_back", "internal_offset", "hedge", "temporary_relief"]


class ZeroWeights(Model):
    """Which central governments and central banks weigh nothing for credit risk (CRR 114)."""

    lowest_rating: str  # Any of them that is rated this or better does, in any currency.
    always: tuple[str, ...] = ()  # Those with these country codes do, at any rating and in any currency.


class DrcRules(Model):
    """The `drc` section of a rulebook: default risk (MAR22). Maturities are in years."""

    lgd: dict[str, Fraction]
    min_maturity: Fraction
    equity_maturity: Fraction
    risk_weights: dict[str, Fraction]
    sovereign_zero_weight: bool
    sector_buckets: dict[str, Literal["Corporate", "Sovereign", "Municipal"]]
    ctp_short_credit: Fraction

    @model_validator(mode="after")
    def _equity_maturity_is_an_end(self) -> Self:
        require(self.equity_maturity in (self.min_maturity, 1), "equity_maturity is 0.25 or 1 (MAR22.16)")
        return self


class RraoRules(Model):
    """The `rrao` section of a rulebook: the residual risk add-on as fractions of notional (MAR23.8)."""

    exotic: Fraction
    other: Fraction
    exemptions: dict[Exemption, tuple[ResidualRisk, ...]] = Field(default_factory=dict)  # and what each lifts
    offsets_in_part: bool = False  # Of two opposite trades of unequal size, only the excess is charged.
