"""The capital of sets of modelled desks, on a like basis: each mean is that set's figure of today."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from frtb_spark.analysis.models.capital import Capital, Firm
from frtb_spark.analysis.models.risk import firm_shortfall, measured, stress_capital_of
from frtb_spark.analysis.nominate.defaults import DefaultRisks
from frtb_spark.analysis.nominate.search import DeskSet
from frtb_spark.analysis.nominate.standardised import StandardisedSplits
from frtb_spark.modelled.capital.figures import StandardisedParts
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.desk_tests.eligibility import desks_in_firm_shortfall
from frtb_spark.modelled.nodes import FIRM_NODE
from frtb_spark.modelled.shortfall.node_risk import NodeRisk

# Sets beyond those shown that get a default simulation of their own, in case its noise changes the order.
_MOST_RUNNERS_UP = 15


@dataclass(frozen=True)
class Tried:
    """One set's figures."""

    desks: DeskSet
    risk: NodeRisk  # in the set's own stress period
    parts: StandardisedParts
    default_risk: Quantile
    capital: Capital  # on the like basis

    @property
    def noise(self) -> float:
        """The width of the default simulation's 95% interval. Capital moves by no more than it does."""
        return self.default_risk.high - self.default_risk.low


class Sets:
    """Tries sets of the eligible desks, and remembers them."""

    def __init__(self, firm: Firm, eligible: Sequence[str], today: DeskSet, stress_start: date) -> None:
        self._firm, self.today = firm, today
        self._least_share = firm.book.context.rulebook.models.modelled_share
        self._splits = StandardisedSplits(firm, eligible)
        self._defaults = DefaultRisks(firm.book, eligible, stress_start)
        self.tried: dict[DeskSet, Tried] = {}  # with default risk on the shared draws

    def _capital(
        self, desks: DeskSet, risk: NodeRisk, default_risk: Quantile, parts: StandardisedParts
    ) -> Capital:
        return self._firm.capital(sorted(desks), risk, default_risk, parts, has_history=False)

    def _try(self, desks: DeskSet, parts: StandardisedParts) -> Tried:
        book = self._firm.book
        counted = desks_in_firm_shortfall(sorted(desks), book.desks)
        shortfall, _ = firm_shortfall(book, counted)
        risk = measured(shortfall, stress_capital_of(book, {FIRM_NODE: counted}), book).risk[FIRM_NODE]
        default_risk = self._defaults.rough(desks)
        return Tried(desks, risk, parts, default_risk, self._capital(desks, risk, default_risk, parts))

    def is_allowed(self, tried: Tried, slack: float = 0.0) -> bool:
        """Say whether the set has a desk, and the share of capital that approval needs (MAR32.2)."""
        return bool(tried.desks) and tried.capital.firm.modelled_share + slack >= self._least_share

    def _by_capital(self, tried: Tried) -> tuple[float, int, list[str]]:
        """Of sets that cost the same to a cent, as under the cap, the one nearest today's comes first."""
        return round(tried.capital.total, 2), len(tried.desks ^ self.today), sorted(tried.desks)

    def ranking(self, sets: Sequence[DeskSet]) -> list[tuple[object, ...]]:
        """Give each set its key for the search: by how far it is from being allowed, and then by capital."""
        new = [desks for desks in sets if desks not in self.tried]
        self.tried.update(zip(new, map(self._try, new, self._splits.of(new)), strict=True))
        return [
            (
                not one.desks,
                max(self._least_share - one.capital.firm.modelled_share, 0),
                *self._by_capital(one),
            )
            for one in map(self.tried.__getitem__, sets)
        ]

    def exact(self, desks: DeskSet) -> Tried:
        """Give the set's figures with the default simulation that a run of it would make."""
        self.ranking([desks])
        rough = self.tried[desks]
        default_risk = self._defaults.exact(desks, rough.risk.stress_start)
        capital = self._capital(desks, rough.risk, default_risk, rough.parts)
        return replace(rough, default_risk=default_risk, capital=capital)

    def if_run(self, tried: Tried) -> Capital:
        """Give what a run of the date would publish, with the lake's earlier dates in its means."""
        return self._firm.capital(sorted(tried.desks), tried.risk, tried.default_risk, tried.parts)

    def best(self, count: int) -> tuple[list[Tried], bool]:
        """Give the cheapest allowed sets of those tried, exactly, and say whether others may be as cheap."""
        hopeful = (
            one for one in self.tried.values() if self.is_allowed(one, one.noise / (one.capital.total or 1))
        )
        best: list[Tried] = []
        runners_up = 0
        for rough in sorted(hopeful, key=self._by_capital):
            if len(best) == count:
                if rough.capital.total - rough.noise >= best[-1].capital.total:
                    continue
                if (runners_up := runners_up + 1) > _MOST_RUNNERS_UP:
                    return best, True
            if self.is_allowed(exact := self.exact(rough.desks)):
                best = sorted([*best, exact], key=self._by_capital)[:count]
        return best, False
