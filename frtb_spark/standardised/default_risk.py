"""Aliases only: delete this file."""  # HANDOVER

# HANDOVER
# fmt: off
from frtb_spark.standardised.shared.default_risk import DEBT_RANKS as DEBT_RANKS  # HANDOVER
from frtb_spark.standardised.shared.default_risk import debt_ranks as debt_ranks  # HANDOVER
from frtb_spark.standardised.shared.default_risk import default_buckets as default_buckets  # HANDOVER
from frtb_spark.standardised.shared.default_risk import default_charges as default_charges  # HANDOVER
from frtb_spark.standardised.shared.default_risk import default_slopes as default_slopes  # HANDOVER
from frtb_spark.standardised.shared.default_risk import net_by_seniority as net_by_seniority  # HANDOVER
