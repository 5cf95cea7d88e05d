"""The bank's own debt, which some rulebooks keep out of its models (CRR 325ba)."""

from frtb_spark.inputs.context import Context


def own_issuers(context: Context) -> list[str]:
    """Give the issuers whose spread does not move in ES or stress capital, and whose debt cannot default."""
    sbm = context.rulebook.sbm
    if not (sbm and sbm.excludes_own_debt):
        return []
    return [name for name, issuer in context.reference.issuers.items() if issuer.own_debt]
