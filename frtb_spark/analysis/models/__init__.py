"""Internal models again, in this process, from what a published run stored.

The rules are those of `frtb_spark.modelled`, which the run called too. `book` reads the run, `change` alters
it, and `risk`, `defaults` and `capital` measure it. `recompute` and `stand_alone` are what questions call.
"""
