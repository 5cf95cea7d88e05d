"""Each desk's share of the firm's default risk: its mean loss on the paths that lose about the quantile."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Ints, as_floats, net_rows, ratio_or_zero, with_columns
from frtb_spark.modelled.default_risk.default_losses import DefaultLosses
from frtb_spark.modelled.default_risk.defaults import Defaults
from frtb_spark.modelled.default_risk.simulation import Paths
from frtb_spark.standardised.results import FIRM

DESK_LOSSES = pa.schema([("desk", pa.string()), ("loss", pa.float64())])


@dataclass(frozen=True)
class DeskShares:
    """This simulates some of the firm's paths again, with the loss of each desk kept apart."""

    paths: Paths
    losses_by_desk: Mapping[str, DefaultLosses]  # each over the firm's obligors

    def blocks_of(self, path_numbers: Ints) -> list[int]:
        """Give the blocks that hold those paths."""
        return [int(block) for block in np.unique(path_numbers // self.paths.block_size)]

    def _of_block(self, block: int, path_numbers: Ints) -> Iterator[dict[str, object]]:
        assert isinstance(self.paths.model, Defaults)
        drawn = self.paths.model.draw(*self.paths.stream(block))
        is_chosen = np.isin(drawn.path + block * self.paths.block_size, path_numbers)
        defaults = drawn.obligor[is_chosen], drawn.day[is_chosen], drawn.economy[is_chosen]
        for desk, losses in self.losses_by_desk.items():
            yield {"desk": desk, "loss": losses.of(*defaults).sum()}

    def losses(self, blocks: Sequence[int], path_numbers: Ints) -> pa.Table:
        """Give `DESK_LOSSES`: each desk's total over those of the paths that lie in each of `blocks`."""
        rows = [row for block in blocks for row in self._of_block(block, path_numbers)]
        return pa.Table.from_pylist(rows, DESK_LOSSES)


def default_contributions(desk_losses: pa.Table, default_risk: float) -> pa.Table:
    """Share out the firm's `default_risk` as the `DESK_LOSSES` are, for `desk_contributions`."""
    desks = net_rows(desk_losses, ["desk"], ["loss"])
    loss = as_floats(desks["loss"])
    return with_columns(
        desks.select(["desk"]),
        scope=FIRM,
        node=FIRM,
        component="default_risk",
        contribution=default_risk * ratio_or_zero(loss, np.asarray(loss.sum())),
    )
