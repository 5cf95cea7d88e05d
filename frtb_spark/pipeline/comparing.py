"""One ingest under further rulebooks. One that cannot take the book is left out, with a warning."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

from frtb_spark.common.errors import InputError
from frtb_spark.inputs.group import require_one_modelled_pool
from frtb_spark.pipeline.runner import Run
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.comparing import LEFT_OUT, left_out


def _with_internal_models(run: Run, first: Run) -> None:
    """Add internal models to a run that has its standardised figures, if the inputs allow them."""
    try:
        require_one_modelled_pool(run.context)
        run.compute("modelled")
    except InputError as error:
        first.warnings.append(f"{run.rulebook.name} ima {LEFT_OUT}: {error}")


def compared_runs(first: Run, rulebooks: Sequence[Rulebook]) -> Iterator[Run]:
    """Compute the run `first`, and then its book under each rulebook that its ingest has checked it for."""
    refused, asked = left_out(first.warnings), first.settings
    if (first.rulebook.name, "ssa") in refused:
        first.settings = asked.model_copy(
            update={"approach": tuple(name for name in asked.approach if name != "ssa")}
        )
        first.context = replace(first.context, settings=first.settings)
    first.compute_all()
    yield first
    for rulebook in rulebooks:
        approaches = [
            name for name in asked.approaches_under(rulebook) if (rulebook.name, name) not in refused
        ]
        if (rulebook.name, "sa") in refused and "ima" in approaches:
            approaches.remove("ima")  # Internal models stand on the standardised approach.
        if not approaches:
            continue
        logging.getLogger("frtb").info("%s:", rulebook.name)
        run = first.under(rulebook, approaches)
        try:
            run.compute("standardised")
        except InputError as error:
            first.warnings.append(f"{rulebook.name} {LEFT_OUT}: {error}")
            continue
        if "ima" in approaches:
            _with_internal_models(run, first)
        if run.results:
            yield run
