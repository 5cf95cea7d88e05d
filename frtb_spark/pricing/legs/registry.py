"""Every kind of leg, and what follows from their declarations."""

from collections.abc import Sequence

from frtb_spark.pricing.legs.bond_option import BOND_OPTION
from frtb_spark.pricing.legs.fixed import FIXED
from frtb_spark.pricing.legs.floating import FLOATING
from frtb_spark.pricing.legs.holding import HOLDING
from frtb_spark.pricing.legs.indexed import INDEXED
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.legs.protection import PROTECTION
from frtb_spark.pricing.legs.rate_option import RATE_OPTION
from frtb_spark.pricing.legs.resetting import RESETTING
from frtb_spark.pricing.legs.residual import RESIDUAL
from frtb_spark.pricing.models import assets, barriers, coupons, credit, early_exercise, rates

LEG_KINDS = (
    *(FIXED, FLOATING, INDEXED, HOLDING, OPTION, RATE_OPTION, BOND_OPTION, PROTECTION, RESIDUAL),
    RESETTING,
    *(kind for family in (coupons, early_exercise, barriers, assets, rates, credit) for kind in family.KINDS),
)
KIND_NAMES = tuple(kind.name for kind in LEG_KINDS)


def pricing_terms(kinds: Sequence[LegKind]) -> tuple[str, ...]:
    """Give the columns to net legs on: those that agree on all of them differ only in size."""
    return tuple(dict.fromkeys(column for kind in kinds for column in kind.columns))


PRICING_TERMS = pricing_terms(LEG_KINDS)
