"""Currency signs are a market convention."""  # HANDOVER

from frtb_spark.conventions.currency_signs import split_signs as split_signs  # HANDOVER
from frtb_spark.conventions.currency_signs import why_sign_is_wrong as why_sign_is_wrong  # HANDOVER
