"""The models of legs that no plain formula values, with a package for each family.

A leg's `kind` says how the rules treat it, and its `model` names the `LegKind` here that values it.
"""
