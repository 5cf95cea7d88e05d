"""Commands that study a book and its history, and write nothing."""

from datetime import date
from typing import TYPE_CHECKING

from frtb_spark.api.starting import Place, checked_rulebook, earlier_runs_in, ingest_files
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.settings import Settings

if TYPE_CHECKING:
    from frtb_spark.modelled.shortfall.reduced_set import ReducedSetProposal

# The default rulebook has these sections and bafin-2012 has not, so their overrides are meant for a run.
_NOT_FOR_BAFIN = ("sbm", "drc", "rrao", "simplified", "shortfall", "models", "default_model")
_ADVICE = ", which frtb check lists"


def calibrate(inputs: Place, settings: Settings, first: date | None, horizon: int) -> tuple[str, list[str]]:
    """Give the text of a `bafin-2012` rulebook calibrated on history from `first`, and warnings."""
    if settings.rulebook == Settings().rulebook:
        own_rules = {name: rules for name, rules in settings.rules.items() if name not in _NOT_FOR_BAFIN}
        settings = settings.model_copy(update={"rulebook": "bafin-2012", "rules": own_rules})
    settings = settings.model_copy(update={"approach": ("sa",)})
    rulebook = checked_rulebook(inputs, settings)
    if rulebook.methods.sa != "fuller":
        raise InputError(f"{rulebook.name} has no deviations to calibrate: use bafin-2012")
    with earlier_runs_in(inputs, None, settings) as earlier_runs:
        from frtb_spark.pipeline.modelled.calibration import calibrated_rulebook
        from frtb_spark.pipeline.runner import Run

        run = Run(earlier_runs, settings, rulebook, advice_on_faults=_ADVICE)
        try:
            ingest_files(inputs, run)
            return calibrated_rulebook(run.frames["market"], run.context, first, horizon)
        finally:
            run.cache.release()


def propose_reduced_set(inputs: Place, settings: Settings) -> "ReducedSetProposal":
    """Give a small set of curves that passes the reduced set's test on this book."""
    settings = settings.model_copy(update={"approach": ("ima",)})
    rulebook = checked_rulebook(inputs, settings)
    with earlier_runs_in(inputs, None, settings) as earlier_runs:
        from frtb_spark.pipeline.modelled.reduced_set import propose
        from frtb_spark.pipeline.runner import Run

        run = Run(earlier_runs, settings, rulebook, advice_on_faults=_ADVICE)
        try:
            ingest_files(inputs, run)
            run.explode()
            return propose(run.frames, run.context, run.cache)
        finally:
            run.cache.release()
