"""The keys of the firm and of a desk, in the results that have a row for each."""

from frtb_spark.standardised.results import FIRM

Node = tuple[str, str]  # scope, then name
DESK = "desk"
FIRM_NODE: Node = (FIRM, FIRM)
