"""The standard deviations of BaFin's fuller risk factor approach, estimated from history."""

from frtb_spark.modelled.calibration.estimates import pooled_deviations as deviations  # HANDOVER
from frtb_spark.modelled.calibration.moves import MOVES, curve_moves  # HANDOVER
from frtb_spark.modelled.calibration.moves import hierarchy_places as places  # HANDOVER

__all__ = ["MOVES", "curve_moves", "deviations", "places"]  # HANDOVER
