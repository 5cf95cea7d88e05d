"""Aliases only: delete this file."""  # HANDOVER

# HANDOVER
# fmt: off
from frtb_spark.standardised.shared.quadratic import cross_sums as cross_sums  # HANDOVER
from frtb_spark.standardised.shared.quadratic import gap_products as gap_products  # HANDOVER
from frtb_spark.standardised.shared.quadratic import grid_products as grid_products  # HANDOVER
from frtb_spark.standardised.shared.quadratic import grid_squares as grid_squares  # HANDOVER
