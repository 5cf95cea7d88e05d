"""The kinds of leg, with a module for each: its terms, the risk factors that it reads, and its value.

`kind` says what such a module declares, and `registry` lists them.
"""
