"""Sample terms of this family's types, as `every_type` describes them."""

_OPTION = {
    "maturity": ("2024-03-20", "2024-06-20"),
    "underlying_maturity": ("2029-09-30", "2028-06-30"),
    "strike": (0.025, 0.03),
}
_CORRELATION = {"correlation": (0.3, 0.4)}
TERMS = {"front_end_protection": (False, True), "attachment_correlation": (0.25, 0.2)}
OWN_TERMS = {
    "cds_option": _OPTION,
    "cds_index_option": _OPTION | {"issuer": ("INDEX", "INDEX-2"), "strike": (0.035, 0.045)},
    "synthetic_tranche": _CORRELATION | {"tranche": ("WIDE", "UPPER")},
    "default_basket": _CORRELATION | {"tranche": ("FIRST", "SECOND")},
}
COMPANIONS = {}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
    for name in ("ACME", "BETA", "INDEX", "INDEX-2"):
        bank.factor("credit_volatility", name, 0.5)
    pool = {"pool_id": "INDEX", "correlation_trading": True}
    bank.tranche("WIDE", attachment=0.1, detachment=0.4, **pool)
    bank.tranche("UPPER", attachment=0.4, detachment=0.7, **pool)
