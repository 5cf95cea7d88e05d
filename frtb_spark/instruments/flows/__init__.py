"""Schedules, coupons and fixings, for many trades at once."""
