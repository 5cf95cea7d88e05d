"""Rights to end a bond or a swap early, on one short-rate model."""

from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.models.early_exercise.lattice import LATTICE

KINDS: tuple[LegKind, ...] = (LATTICE,)
