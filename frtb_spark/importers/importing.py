"""One import, from its files to its folder."""

from collections.abc import Sequence
from pathlib import Path

from frtb_spark.common.errors import InputError
from frtb_spark.importers.folder import output_folder
from frtb_spark.importers.outcome import Outcome
from frtb_spark.importers.reference_files import TABLES, stage_reference
from frtb_spark.importers.source_files import READERS, files_at
from frtb_spark.importers.staging import stage_book
from frtb_spark.importers.translation import Request
from frtb_spark.importers.trial import Trial


def _check_request(form: str, request: Request) -> None:
    if form not in READERS:
        raise InputError(f"'{form}' is no format that can be imported: choose {' or '.join(READERS)}")
    if form == "fpml" and not request.party:
        raise InputError(
            "an FpML document shows both sides of a trade: say which is the bank with --party ID, or take "
            "each document's first with --party first"
        )
    if form == "ore" and request.party:
        raise InputError("--party is only for FpML: an ORE portfolio is the bank's own side")
    if form == "fpml" and request.references:
        raise InputError("--reference is only for ORE")


def import_files(places: Sequence[Path], form: str, request: Request, output: Path) -> Outcome:
    """Import the files and folders at `places` into the folder `output`."""
    _check_request(form, request)
    references, _ = files_at(request.references, ".xml", ".csv")
    files, others = files_at(places, ".xml", ".fpml")
    # Reference data often lies in the same folder as the portfolios.
    resolved = {file.resolve() for file in references}
    files = [file for file in files if file in places or file.resolve() not in resolved]
    if not files:
        raise InputError("no file of trades was given")
    reader = READERS[form](Request(request.as_of, tuple(references), request.party))
    with output_folder(output, request.as_of) as folder:
        trial = Trial(request.as_of, folder.settings.risk_free_curves)
        outcome = stage_book(reader, files, trial, folder.staging)
        added = stage_reference(
            trial.shared, folder.sources(TABLES), folder.settings, (output, folder.staging)
        )
        outcome.blanks = added.blanks
        outcome.warnings += added.warnings + folder.commit()
    resolved_output = output.resolve()
    resolved_files = (file for file in others if file.resolve() not in resolved)
    if unread := [file for file in resolved_files if resolved_output not in file.resolve().parents]:
        outcome.warnings.append(f"{len(unread):,} file(s) not named .xml were not read, such as {unread[0]}")
    return outcome
