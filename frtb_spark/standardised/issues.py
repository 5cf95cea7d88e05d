"""Aliases only: delete this file."""  # HANDOVER

# HANDOVER
# fmt: off
from frtb_spark.standardised.shared.issues import issues as issues  # HANDOVER
from frtb_spark.standardised.shared.issues import tranche_charges as tranche_charges  # HANDOVER
from frtb_spark.standardised.shared.issues import with_credit_weights as with_credit_weights  # HANDOVER
