"""Aliases only: delete this file."""  # HANDOVER

# HANDOVER
# fmt: off
from frtb_spark.standardised.shared.equivalents import delta_equivalents as delta_equivalents  # HANDOVER
