"""Aliases only: delete this file."""  # HANDOVER

# ruff: noqa: I001  # HANDOVER
# fmt: off
from frtb_spark.standardised.aggregation import aggregate as aggregate  # HANDOVER
from frtb_spark.standardised.aggregation import floor_warnings as floor_warnings  # HANDOVER
from frtb_spark.standardised.aggregation import in_order_of_charges as in_order_of_charges  # HANDOVER
from frtb_spark.standardised.registry import method_of as method_of  # HANDOVER
from frtb_spark.standardised.trade_checks import check_trades as check_trades  # HANDOVER
from frtb_spark.standardised.shared.method import Method as Method  # HANDOVER
