"""Sample terms of this family's types, as `every_type` describes them."""

TERMS = {}
OWN_TERMS = {}
COMPANIONS = {}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
