"""The words for a charge in a tree."""

_RISK_CLASSES = {
    "girr": "Interest rate",
    "csr_ns": "Credit",
    "csr_snc": "Securitisation",
    "csr_sc": "Correlation trading",
    "equity": "Equity",
    "commodity": "Commodity",
    "fx": "FX",
}
# These are a method's main charge: the risk of the class itself, or for credit that of its spreads.
_MAIN_COMPONENTS = ("sbm", "vertex", "fuller", "imcc")
_COMPONENTS = {
    "drc": "default risk",
    "irc": "incremental risk",
    "crm": "comprehensive risk",
    "rrao": "residual risk add-on",
    "specific": "specific risk",
    "general": "general risk",
    "fund_short": "short positions in funds",
    "sbm_multiplier": "multiplier on the sensitivities-based charge",
    "imcc": "all classes together",
    "modelled": "IMCC and SES, with the multiplier",
    "var": "VaR, with the multiplier",
    "stressed_var": "stressed VaR, with the multiplier",
    "standardised": "left on the standardised approach",
}


def charge_label(component: str, risk_class: str | None, measure: str | None = None) -> str:
    """Name a charge, or with no `measure` all of a class's. What has no words keeps its name in the lake."""
    class_name = _RISK_CLASSES.get(risk_class or "", risk_class)
    component_name = _COMPONENTS.get(component, component.replace("_", " "))
    if class_name and component in _MAIN_COMPONENTS:
        name = f"{class_name} {'spread risk' if str(risk_class).startswith('csr') else 'risk'}"
    else:
        name = f"{class_name}: {component_name}" if class_name else component_name
    label = f"{name}, {measure}" if measure else name
    return label[0].upper() + label[1:]
