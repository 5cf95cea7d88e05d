"""The zones that the tests give a desk or the firm."""

GREEN, AMBER, RED = "green", "amber", "red"
YELLOW, ORANGE = "yellow", "orange"  # Some rulebooks split amber into these (Regulation 2022/2059).
UNTESTED, NOT_NOMINATED, INELIGIBLE = "untested", "not_nominated", "ineligible"
SURCHARGED_ZONES = (AMBER, YELLOW)
MODELLED_ZONES = (GREEN, *SURCHARGED_ZONES, UNTESTED)
