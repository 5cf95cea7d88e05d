"""Part 2 of Best (2021) again, with this project's kernels.

`make study` writes docs/methodology/best-study.md's tables.
"""
