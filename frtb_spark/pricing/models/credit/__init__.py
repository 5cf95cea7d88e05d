"""Options on credit spreads, and the copula of tranches and baskets."""

from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.models.credit.options import CDS_INDEX_OPTION, CDS_OPTION
from frtb_spark.pricing.models.credit.tranches import TRANCHE_KINDS

KINDS: tuple[LegKind, ...] = (CDS_OPTION, CDS_INDEX_OPTION, *TRANCHE_KINDS)
