"""One import, from its files to its folder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from frtb_spark.common.errors import InputError
from frtb_spark.importers.folder import output_folder
from frtb_spark.importers.name_checks import changed_trait_warnings, namesake_warnings, trait_notes
from frtb_spark.importers.outcome import Outcome
from frtb_spark.importers.reference_files import TABLES, optional_series, stage_reference
from frtb_spark.importers.source_files import READERS, Files
from frtb_spark.importers.staging import stage_book
from frtb_spark.importers.translation import Request
from frtb_spark.importers.trial import Trial


def _check_request(places: Sequence[Path], form: str, request: Request) -> None:
    if not places:
        raise InputError("no file of trades was given")
    if form not in READERS:
        raise InputError(f"'{form}' is no format that can be imported: choose {' or '.join(READERS)}")
    if form == "fpml" and not request.party:
        raise InputError(
            "an FpML document shows both sides of a trade: say which is the bank with --party ID, or take "
            "each document's first with --party first"
        )


def _idle_flag_warnings(form: str, request: Request) -> list[str]:
    if form == "ore" and request.party:
        return ["--party was not used: an ORE portfolio is the bank's own side"]
    return ["--reference was not used: it is only for ORE"] if form == "fpml" and request.references else []


def import_files(places: Sequence[Path], form: str, request: Request, output: Path) -> Outcome:
    """Import the files and folders at `places` into the folder `output`."""
    _check_request(places, form, request)
    references = Files(request.references, (".xml", ".csv", ".txt"))
    # Reference data, and the output itself, may well lie in a folder of portfolios.
    files = Files(places, (".xml", ".fpml"), excepted=(*request.references, output))
    reader = READERS[form](replace(request, references=tuple(references)))
    with output_folder(output, request.as_of) as folder:
        trial = Trial(request.as_of, folder.settings.risk_free_curves)
        reader.look_ahead(files)
        outcome = stage_book(reader, files, trial, folder.staging)
        sources, offered = folder.sources(TABLES), folder.remembered("offered")
        added = stage_reference(trial.shared, sources, folder.settings, (output, folder.staging), offered)
        outcome.blanks = added.blanks
        outcome.warnings += added.warnings + namesake_warnings(trial.shared)
        outcome.warnings += changed_trait_warnings(trial.shared, folder.remembered("traits"))
        outcome.warnings += folder.commit(optional_series(trial.shared), trait_notes(trial.shared))
    outcome.warnings += files.warnings + references.warnings + _idle_flag_warnings(form, request)
    return outcome
