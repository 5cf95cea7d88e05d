"""Which risks the bank's own figures cover. What they do not cover stays standardised (MAR33.40)."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field

import pyarrow as pa

from frtb_spark.common.problems import first_names
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.regimes import regime_of
from frtb_spark.modelled.scenarios.plan import ALL, FULL
from frtb_spark.modelled.supplied.scenario_pnl import MovingRuns
from frtb_spark.rules.models import ShortfallRules

DEFAULT_RISK = "DRC_NS"
# Supplied sensitivities that a model covers. `obligor` is empty but for default risk.
COVERED = pa.schema([("desk", pa.string()), ("risk_type", pa.string()), ("obligor", pa.string())])
# Securitisations and residual risk are in no model, so their risk types are not here.
_CLASS_OF_PREFIX = {"GIRR": "rates", "CSR_NS": "credit", "EQ": "equity", "FX": "fx", "COMM": "commodity"}
_CLASS_OF_RISK_TYPE = {
    f"{prefix}_{measure}": factor_class
    for prefix, factor_class in _CLASS_OF_PREFIX.items()
    for measure in ("DELTA", "VEGA", "CURV")
}


def _shortest_horizon(risk_type: str, rules: ShortfallRules) -> int:
    """Give the shortest liquidity horizon that any factor of a risk type can have (MAR33.12)."""
    factor_class = _CLASS_OF_RISK_TYPE[risk_type]
    categories = rules.horizons[factor_class]
    if risk_type.endswith("_VEGA"):
        return min((days for name, days in categories.items() if "volatility" in name), default=0)
    return 0 if factor_class in ("rates", "fx") else min(categories.values())


def _listed(text: str, names: Iterable[str]) -> list[str]:
    listed = sorted(names)
    return [f"{text}: {first_names(listed)}"] if listed else []


@dataclass(frozen=True)
class SuppliedFigures:
    """This is what the desks have supplied for the run date."""

    runs: MovingRuns = field(default_factory=dict)  # of every desk with `scenario_pnl`
    desks_with_var: Set[str] = frozenset()
    desks_with_theoretical_pnl: Set[str] = frozenset()
    desks_with_stress_losses: Set[str] = frozenset()
    obligors: Set[tuple[str, str]] = frozenset()  # the desks and issuers of `default_losses`
    obligors_covered: Set[tuple[str, str]] = frozenset()  # those that match their supplied jump to default
    sensitivities: Set[tuple[str, str, str]] = frozenset()  # as in `COVERED`

    def _classes(self, desk: str) -> set[str]:
        return {run.factor_class for run in self.runs.get(desk, ())} - {ALL}

    def _covers(self, desk: str, risk_type: str, obligor: str, rules: ShortfallRules) -> bool:
        if risk_type == DEFAULT_RISK:
            return (desk, obligor) in self.obligors_covered
        return any(
            (run.factor_set, run.factor_class) == (FULL, _CLASS_OF_RISK_TYPE.get(risk_type))
            and (run.horizon is None or run.horizon >= _shortest_horizon(risk_type, rules))
            for run in self.runs.get(desk, ())
        )

    def covered(self, rules: ShortfallRules) -> pa.Table:
        """Give the `COVERED` sensitivities.

        A risk type needs a vector of its class that moves, at a horizon that its factors have. Default risk
        needs the obligor's default losses.
        """
        rows = [dict(zip(COVERED.names, key, strict=True)) for key in self.sensitivities]
        return pa.Table.from_pylist([row for row in rows if self._covers(**row, rules=rules)], COVERED)

    def _without_sensitivities(self, desks: Iterable[str]) -> list[str]:
        """Name the risks in those desks' own figures that the standardised approach has nothing of."""
        given = {(desk, _CLASS_OF_RISK_TYPE.get(kind, kind)) for desk, kind, _ in self.sensitivities}
        with_any, with_defaults = {desk for desk, _ in given}, {desk for desk, _ in self.obligors}
        lacking = []
        for desk in sorted(desks):
            risks = [name for name in sorted(self._classes(desk)) if (desk, name) not in given]
            risks += ["default"] if desk in with_defaults and (desk, DEFAULT_RISK) not in given else []
            if risks or (self.runs.get(desk) and desk not in with_any):
                lacking.append(f"{desk} ({', '.join(risks) or 'all'})")
        return lacking

    def why_uncharged(self, modelled_desks: Sequence[str]) -> str | None:
        """Say which supplied risks are off the model and in no standardised charge either, if any are."""
        supplying = self.runs.keys() | {desk for desk, _ in self.obligors}
        if not (lacking := self._without_sensitivities(supplying - set(modelled_desks))):
            return None
        return (
            "desks that are off the model have supplied figures, and no supplied sensitivities for the "
            f"standardised approach to charge in their place: {first_names(lacking)}"
        )

    def warnings(self, modelled_desks: Sequence[str], context: Context) -> list[str]:
        """Say what the supplied figures of the desks on the model leave out."""
        rulebook, desks = context.rulebook, set(modelled_desks)
        with_vectors, with_defaults = desks & self.runs.keys(), desks & {desk for desk, _ in self.obligors}
        uncovered = {
            f"{desk} {risk_type} {obligor}".rstrip()
            for desk, risk_type, obligor in self.sensitivities
            if desk in with_vectors | with_defaults
            and risk_type in (*_CLASS_OF_RISK_TYPE, DEFAULT_RISK)
            and not self._covers(desk, risk_type, obligor, rulebook.shortfall)
        }
        charged_for_default = with_defaults | {
            desk for desk, kind, _ in self.sensitivities if kind == DEFAULT_RISK
        }
        with_issuers = {desk for desk in with_vectors if self._classes(desk) & {"credit", "equity"}}
        names_by_doubt: dict[str, Iterable[str]] = {
            "supplied sensitivities that the desk's own figures do not cover stay standardised": uncovered,
            "standardised capital lacks risks that have supplied figures and no supplied sensitivities": (
                self._without_sensitivities(desks)
            ),
            "supplied scenario P&L with no var_pnl is not in daily VaR": with_vectors - self.desks_with_var,
            "risk_theoretical P&L is used only for the days that have var_pnl, and today has none": (
                (self.desks_with_theoretical_pnl & desks) - self.desks_with_var
            ),
            "supplied credit or equity P&L with no default_losses is charged no default risk": (
                with_issuers - charged_for_default
            ),
        }
        if rulebook.models.ses:
            doubt = "supplied scenario P&L with no stress_losses is taken to have no non-modellable factor"
            names_by_doubt[doubt] = with_vectors - self.desks_with_stress_losses
        else:
            doubt = f"stress_losses are not used, since {rulebook.name} has no stress capital"
            names_by_doubt[doubt] = self.desks_with_stress_losses
        if regime_of(rulebook.models).models_migration:
            names_by_doubt["supplied default_losses are charged no migration risk"] = with_defaults
        if context.settings.stress_tests:
            names_by_doubt["supplied scenario P&L is not in the stress tests"] = self.runs
        return [text for doubt, names in names_by_doubt.items() for text in _listed(doubt, names)]
