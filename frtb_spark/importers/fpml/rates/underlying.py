"""The swap of fixed against floating that an option is on, in the one row that our options have."""

from dataclasses import dataclass, replace
from datetime import date

from frtb_spark.importers.fpml.rates.principal import LINKED_NOTIONAL, add_exchanges
from frtb_spark.importers.fpml.rates.schedules import (
    Leg,
    Moves,
    accept_error,
    rolling_terms,
    step_rows,
    value_steps,
)
from frtb_spark.importers.fpml.rates.streams import Stream
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_NOT_PLAIN = "is not on a plain swap of fixed against floating in one currency"


@dataclass(frozen=True)
class Underlying:
    """Two legs with the same life and notionals."""

    source: Element
    fixed: Leg
    floating: Leg
    receives_fixed: int  # 1 if the bank does, and else -1

    @classmethod
    def of(cls, trade: FpmlTrade, option: Element, streams: list[Stream]) -> "Underlying":
        """Check that some streams are such a swap."""
        for stream in streams:
            add_exchanges(trade, stream)
        legs = sorted(
            (leg for stream in streams for leg in stream.legs), key=lambda leg: str(leg.terms["leg_type"])
        )
        if len(streams) != 2 or [leg.terms["leg_type"] for leg in legs] != ["fixed", "floating"]:
            option.refuse(_NOT_PLAIN)
        fixed, floating = legs
        has_more = any(stream.payments or stream.source.has(LINKED_NOTIONAL) for stream in streams)
        is_exchanged = any(
            value for leg in legs for name, value in leg.terms.items() if name.endswith("_exchange")
        )
        if (
            has_more
            or is_exchanged
            or streams[0].sign == streams[1].sign
            or streams[0].currency != streams[1].currency
        ):
            option.refuse(_NOT_PLAIN)
        if {"cap_rate", "floor_rate", "in_arrears", "overnight_averaging"} & {
            *floating.values,
            *floating.terms,
        }:
            option.refuse("is on a floating rate that is limited, averaged or in arrears")
        notionals = [
            (
                leg.bounds[0],
                leg.bounds[-1],
                leg.values["notional"][0],
                value_steps({"notional": leg.values["notional"]}, leg.bounds),
            )
            for leg in legs
        ]
        if notionals[0] != notionals[1]:
            option.refuse("is on legs that differ in their lives or their notionals")
        return cls(option, fixed, floating, 1 if fixed.terms["side"] == "receive" else -1)

    @property
    def notional(self) -> float:
        """Give the first notional, with no sign."""
        return self.fixed.values["notional"][0]

    @property
    def moves(self) -> Moves:
        """Give the one way in which both legs' dates move."""
        return Moves.of(self.fixed.dates)

    def shifted(self, change: float) -> "Underlying":
        """Give the swap at a fixed rate that is higher by `change`."""
        coupons = [coupon + change for coupon in self.fixed.values["coupon"]]
        return replace(self, fixed=replace(self.fixed, values=self.fixed.values | {"coupon": coupons}))

    def terms(self, trade: FpmlTrade, has_lag: bool = False) -> Row:
        """Give the columns that every option has. A type with no `payment_lag` pays at each period's end."""
        fixed, floating = self.fixed, self.floating
        moves = self.moves if has_lag else replace(self.moves, lag=0)
        accept_error(
            trade, self.source, max(moves.error(leg.bounds, leg.periods) for leg in (fixed, floating))
        )
        for_floating = list(rolling_terms(floating.bounds, floating.frequency))
        shared = (each for each in rolling_terms(fixed.bounds, fixed.frequency) if each in for_floating)
        rolling = next(shared, None) or self.source.refuse("is on legs whose dates do not roll by one rule")
        terms: Row = {
            "currency": fixed.terms["currency"],
            "frequency": fixed.frequency.label,
            "day_count": fixed.terms["day_count"],
            "float_frequency": floating.frequency.label,
            "float_day_count": floating.terms["day_count"],
            "projection_curve": floating.terms["projection_curve"],
            "margin": floating.values["margin"][0],
        }
        if set(gearings := floating.values.get("gearing", [1.0])) != {1.0}:
            terms["gearing"] = gearings[0]
        return terms | rolling | moves.terms

    def steps(self, exercise_dates: list[date]) -> list[Row]:
        """Give the steps of both legs, and the listed dates of exercise."""
        steps = value_steps(self.fixed.values, self.fixed.bounds)
        for start, changes in value_steps(self.floating.values, self.floating.bounds).items():
            steps.setdefault(start, {}).update(changes)
        for each in exercise_dates:
            steps.setdefault(each, {})["exercise_date"] = True
        return step_rows(steps)
