"""The supervisory returns that a rulebook asks for, and the tests of size that they report on."""

from typing import Final, Literal

from pydantic import Field

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import Fraction, Money

THRESHOLDS: Final = "C 90.00"
SUMMARY: Final = "C 91.00"


class SizeTest(Model):
    """A threshold that a bank is within if its business exceeds neither of two limits."""

    title: str
    business: Literal["trading_book", "market_risk"]  # column 0030 of C 90.00, or column 0010
    max_share: Fraction  # of total assets
    max_amount: Money


class ReturnRules(Model):
    """The `returns` section of a rulebook. With no templates, a run computes and writes nothing more."""

    templates: tuple[Literal["C 90.00", "C 91.00"], ...] = ()
    size_tests: dict[str, SizeTest] = Field(default_factory=dict)
