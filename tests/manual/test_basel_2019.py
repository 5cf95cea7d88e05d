"""The worked examples of docs/methodology/basel-2019.md."""

from tests.manual.examples import Example, binding
from tests.support import total


def test_sensitivities_into_capital(tmp_path):
    example = Example("basel-2019")
    result = example.calc(tmp_path)
    charges = result.charges
    for scenario in ("low", "medium", "high"):
        example.shows(f"Delta, {scenario}", total(charges, node="firm", measure="delta", scenario=scenario))
    example.shows("Vega", binding(charges, measure="vega"))
    example.shows("Curvature", binding(charges, measure="curvature"))
    example.shows("SBM", binding(charges, component="sbm", scenario="low"))
    example.shows("Default risk", binding(charges, component="drc"))
    example.shows("Residual risk", binding(charges, component="rrao"))
    example.shows("Capital", total(result.capital, "capital", node="firm"))


def test_a_bond_into_its_charges():
    example = Example("basel-2019", "Example: from a bond to its charges")
    bank = example.bank()
    risk, charges = bank.risk(), bank.results()["charges"]
    example.shows("Value", bank.value("B1"))
    for risk_type in ("GIRR_DELTA", "CSR_NS_DELTA"):
        example.shows("Delta", total(risk, risk_type=risk_type, label1="1"))
    example.shows("JTD", total(risk, risk_type="DRC_NS"))
    example.shows("Interest rate", binding(charges, risk_class="girr"))
    example.shows("Credit spread", binding(charges, component="sbm", risk_class="csr_ns"))
    example.shows("Default risk", binding(charges, component="drc"))
    example.shows("Capital", binding(charges))


def test_a_base_currency(tmp_path):
    example = Example("basel-2019", "Example: a base currency")
    for label, settings in (("Against USD", {}), ("Against EUR", {"fx_base_currency": None})):
        charges = example.calc(tmp_path, **settings).charges
        example.shows(label, total(charges, node="firm", scenario="medium"))
