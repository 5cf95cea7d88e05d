"""Which legs an internal model may cover, as `pricing.book.is_modelled` has it, in any engine's SQL."""

from frtb_spark.inputs.reference.funds import LOOK_THROUGH
from frtb_spark.pricing.book import STANDARDISED_ONLY

# Each is a condition on a row of `legs`, and is never blank.
IS_OPAQUE_FUND = f"coalesce(fund_route <> '{LOOK_THROUGH}', false)"
BARS_DESK = f"({IS_OPAQUE_FUND} AND NOT coalesce(banking_book, false))"  # where the rulebook says so
_HAS_NO_PRICE = "(residual_risk IS NOT NULL AND NOT coalesce(notional_only, false))"
# The risk of the leg's whole trade is then in the standardised part of the book.
KEEPS_TRADE_STANDARDISED = (
    f"(coalesce({', '.join(STANDARDISED_ONLY)}) IS NOT NULL OR {_HAS_NO_PRICE} OR {IS_OPAQUE_FUND})"
)
