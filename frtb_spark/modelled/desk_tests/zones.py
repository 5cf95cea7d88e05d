"""The zones that the tests give a desk or the firm."""

GREEN, AMBER, RED = "green", "amber", "red"
UNTESTED, NOT_NOMINATED = "untested", "not_nominated"
MODELLED_ZONES = (GREEN, AMBER, UNTESTED)
