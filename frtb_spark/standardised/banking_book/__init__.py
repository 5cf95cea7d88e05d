"""The banking-book comparator of Best (2021)."""
