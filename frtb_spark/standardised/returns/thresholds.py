"""C 90.00, the trading-book and market-risk thresholds (Regulation 2021/453, Annex II): one month's row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import pyarrow as pa

from frtb_spark.common.arrays import net_rows, stack_tables
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.returns import THRESHOLDS, SizeTest
from frtb_spark.standardised.results import NODE, with_nodes
from frtb_spark.standardised.returns import business, layout
from frtb_spark.standardised.returns.cells import RETURNS, Cell, Node, return_rows, rows_of_node
from frtb_spark.standardised.returns.periods import closing_days, month_row, quarter_end
from frtb_spark.standardised.simplified.rows import GOLD

_OF_TRADING_BOOK = (layout.MARKET_RISK, layout.TRADING_BOOK)
# What has no market value, and the columns that it is missing from. 94(3) leaves out hedges of CVA anyway.
_UNVALUED = {
    business.SUPPLIED: (
        "supplied sensitivity row(s)",
        (*_OF_TRADING_BOOK, layout.SMALL_BOOK, layout.BANKING_FX, layout.BANKING_COMMODITY),
    ),
    business.UNTRADED: ("untraded derivative(s)", (*_OF_TRADING_BOOK, layout.SMALL_BOOK)),
    business.EXCLUDED: ("excluded trading-book trade(s)", (*_OF_TRADING_BOOK, layout.SMALL_BOOK)),
    business.CVA_HEDGE: ("CVA hedge(s)", _OF_TRADING_BOOK),
}


def _total_assets(settings: Settings) -> dict[str, float]:
    """Give total assets by name at the end of the run's month. The run date's own entry comes first."""
    days = [settings.run_date, *reversed(closing_days(settings.run_date, settings))]
    return next((settings.total_assets[day] for day in days if day in settings.total_assets), {})


def _overall_net_position(by_currency: Mapping[str, float]) -> float:
    """Give the larger of the net longs and the net shorts (352), plus the net position in gold (351)."""
    nets = [amount for currency, amount in by_currency.items() if currency != GOLD]
    longs, shorts = sum(max(net, 0.0) for net in nets), sum(max(-net, 0.0) for net in nets)
    return max(longs, shorts) + abs(by_currency.get(GOLD, 0.0))


def _why_too_low(column: str, counts: Mapping[str, float]) -> str | None:
    missing = [
        f"{counts[part]:,.0f} {what}"
        for part, (what, columns) in _UNVALUED.items()
        if counts.get(part) and column in columns
    ]
    return f"Too low: the engine has no market value for {', '.join(missing)}." if missing else None


def _cells(row: str, sizes: pa.Table, total_assets: float | None) -> Iterator[Cell]:
    """Give a month's cells from one node's netted sizes."""
    if total_assets:
        yield Cell(row, layout.TOTAL_ASSETS, total_assets)
    parts: dict[str, float] = defaultdict(float)
    by_currency = {}
    for size in sizes.to_pylist():
        parts[size["part"]] += size["amount"]
        if size["part"] == business.HELD_CURRENCY:
            by_currency[size["currency"]] = size["amount"]
    if business.SUPPLIED in parts and parts.keys() <= _UNVALUED.keys():
        return  # With nothing but sensitivities, a zero would pass for a small book.
    amounts = {
        layout.TRADING_BOOK: parts[business.TRADED_OTHER] + parts[business.TRADED_FX_OR_COMMODITY],
        layout.BANKING_FX: _overall_net_position(by_currency),
        layout.BANKING_COMMODITY: parts[business.HELD_COMMODITY],
    }
    amounts |= {layout.MARKET_RISK: sum(amounts.values()), layout.SMALL_BOOK: parts[business.TRADED_OTHER]}
    for column, amount in amounts.items():
        note = _why_too_low(column, parts)
        yield Cell(row, column, amount, note)
        if total_assets and column in layout.SHARE_OF:
            yield Cell(row, layout.SHARE_OF[column], amount / total_assets, note)


def threshold_return(
    sizes: pa.Table, nodes: Sequence[Node], entities: dict[str, str], settings: Settings
) -> pa.Table:
    """Give the rows of `returns` for the month that the run date ends, from every desk's `sizes`."""
    by_node = net_rows(with_nodes(sizes, entities), (*NODE, "part", "currency"), ["amount"])
    day, assets = settings.run_date, _total_assets(settings)
    cells = {
        node: _cells(month_row(day), rows_of_node(by_node, node), assets.get(node.node)) for node in nodes
    }
    return stack_tables(RETURNS, (return_rows(THRESHOLDS, quarter_end(day), *one) for one in cells.items()))


def shortcomings(cells: pa.Table, nodes: Sequence[Node], settings: Settings) -> list[str]:
    """Say which of a month's cells are left out or too low, and why. `settings` are those of its run."""
    nodes_by_text: dict[str, list[str]] = defaultdict(list)
    for node in nodes:
        notes = {cell["column_code"]: cell["note"] for cell in rows_of_node(cells, node).to_pylist()}
        if layout.TOTAL_ASSETS not in notes:
            text = "columns 0040, 0070 and 0080 are left out, since the run had no total_assets for that date"
            nodes_by_text[text].append(node.node)
        if layout.MARKET_RISK not in notes:
            text = "columns 0010-0070 are left out, since supplied sensitivities have no market value"
            nodes_by_text[text].append(node.node)
        for note in dict.fromkeys(filter(None, notes.values())):
            columns = ", ".join(column for column in notes if notes[column] == note)
            nodes_by_text[f"columns {columns} are {note[0].lower()}{note[1:-1]}"].append(node.node)
    return [
        f"{THRESHOLDS} of {', '.join(names)} at {settings.run_date}: {text}"
        for text, names in nodes_by_text.items()
    ]


def unused_assets(nodes: Sequence[Node], settings: Settings) -> list[str]:
    """Warn of each name in the month's `total_assets` that is no node's."""
    return [
        f"total_assets of '{name}' is not used, since desks has no such legal entity"
        for name in sorted(_total_assets(settings).keys() - {node.node for node in nodes})
    ]


def is_within(test: SizeTest, cells: Mapping[str, Cell], rate: float) -> bool | None:
    """Say whether a month's cells, by column, pass a test of size; None if they cannot show it.

    `rate` is the worth of the limit's currency in the reporting one, or NaN. A figure that is too low can
    fail a test, but never pass it.
    """
    column = layout.SMALL_BOOK if test.business == "trading_book" else layout.MARKET_RISK
    limits = {column: test.max_amount.amount * rate, layout.SHARE_OF[column]: test.max_share}
    if any(code in cells and cells[code].value > limit for code, limit in limits.items()):
        return False
    is_shown = all(
        code in cells and not cells[code].note and cells[code].value <= limit
        for code, limit in limits.items()
    )
    return True if is_shown else None
