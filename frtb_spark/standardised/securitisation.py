"""Aliases only: delete this file."""  # HANDOVER

# ruff: noqa: E501, I001  # HANDOVER
# fmt: off
from frtb_spark.standardised.shared.securitisation import banking_book_weight as banking_book_weight  # HANDOVER
from frtb_spark.standardised.shared.securitisation import default_risk_weight as default_risk_weight  # HANDOVER
from frtb_spark.standardised.shared.securitisation import sec_erba as sec_erba  # HANDOVER
