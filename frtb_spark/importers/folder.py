"""The output folder of an import. It changes only at the end, and nothing of the user's is lost."""

import hashlib
import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import count
from pathlib import Path

import yaml
from filelock import FileLock, Timeout

from frtb_spark.common.errors import InputError
from frtb_spark.importers.outcome import RECORD
from frtb_spark.importers.reference_files import TABLES, TO_ADD
from frtb_spark.importers.trial import BOOK_TABLES
from frtb_spark.inputs.settings import SETTINGS_FILE, Settings, load_settings
from frtb_spark.inputs.sources import Source, entries_of, input_paths, source_at

_OWN = ".import"  # the import's own folder
_EDITED = "edited"
_TRADES = "trades.csv"
_BOOK_FILES = (*(f"{name}.csv" for name in BOOK_TABLES), RECORD)
# It stands for the trades while files are replaced, so that no run can take old legs with new trades.
_INTERRUPTED = b"an import was interrupted: import again\n"
_NEW_SETTINGS = """\
as_of: {as_of}
# Any currency that has an fx_rate in risk_factors will do. For another, set it here and import again.
reporting_currency: USD
# Trades are discounted on the curve named after their currency. To choose another, name it and import again:
# risk_free_curves: {{EUR: EUR-ESTR}}
"""


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _settings_text(path: Path, as_of: date) -> str:
    """Give a settings file with another date, and with all else as it is, comments too."""
    if not path.exists():
        return _NEW_SETTINGS.format(as_of=as_of)
    before = path.read_bytes().decode("utf-8-sig")
    text, changes = re.subn(r"(?m)^as_of *:[^#\r\n]*?(?= *(?:#|\r|$))", f"as_of: {as_of}", before)
    if not changes:
        text = f"{before.rstrip()}\nas_of: {as_of}\n"
    try:
        if yaml.safe_load(text) == (yaml.safe_load(before) or {}) | {"as_of": as_of}:
            return text
    except yaml.YAMLError:
        pass
    raise InputError(f"{path}: the date cannot be set: give as_of a line of its own")


class OutputFolder:
    """A folder of inputs, which may hold an earlier import, and a staging folder for what will change."""

    def __init__(self, path: Path, as_of: date) -> None:
        self.path, self.staging = path, path / _OWN / "staging"
        self.settings: Settings = load_settings(path, None, as_of=as_of)
        self._settings_text = _settings_text(path / SETTINGS_FILE, as_of)
        self._inputs = input_paths(path, entries_of(path), self.settings)
        self._refuse_another_book()
        self._refuse_another_layout()

    def _refuse_another_book(self) -> None:
        was_imported = self.remembered("written") or (self.path / RECORD).exists()
        for name in (name for name in BOOK_TABLES if name in self._inputs):
            if not was_imported or self._inputs[name] != self.path / f"{name}.csv":
                raise InputError(
                    f"{self._inputs[name]} is the {name} of {self.path}, and no import wrote it: move it, or "
                    "choose another --output"
                )

    def _refuse_another_layout(self) -> None:
        """Refuse settings under which a run would misread the files that an import writes."""
        mapped = [f"columns.{name}" for name in BOOK_TABLES if name in self.settings.columns]
        for setting in mapped + ["text.decimal"] * (self.settings.text.decimal == ","):
            raise InputError(
                f"{self.path / SETTINGS_FILE}: {setting} does not suit imported files: remove it"
            )

    def sources(self, names: tuple[str, ...]) -> dict[str, Source]:
        """Give those of some inputs that the folder has."""
        return {name: source_at(self._inputs[name]) for name in names if name in self._inputs}

    def remembered(self, what: str) -> set[str]:
        """Give what earlier imports noted: digests of the files `written`, series `offered` or `traits`."""
        path = self.path / _OWN / f"{what}.json"
        return set(json.loads(path.read_text())) if path.exists() else set()

    def _remember(self, what: str, texts: set[str]) -> None:
        draft = self.path / _OWN / "draft"
        draft.write_text(json.dumps(sorted(texts)))
        draft.replace(draft.with_name(f"{what}.json"))

    def _keep_edited(self) -> list[str]:
        """Copy aside the files of the book that have changed since an import wrote them, and say so."""
        written = self.remembered("written") | {hashlib.sha256(_INTERRUPTED).hexdigest()}
        files = (self.path / name for name in _BOOK_FILES)
        if not (edited := [file for file in files if file.exists() and _digest(file) not in written]):
            return []
        places = (self.path / _EDITED / str(number) for number in count(1))
        place = next(place for place in places if not place.exists())
        place.mkdir(parents=True)
        for file in edited:
            shutil.copy2(file, place)
        names = ", ".join(file.name for file in edited)
        return [f"{names} had been edited, and the import replaced the edits: a copy is in {place}"]

    def commit(self, offered: set[str], traits: set[str]) -> list[str]:
        """Move the staged files into place, `trades` last, leave notes for the next import, and warn."""
        warnings = self._keep_edited()
        if (self.path / _TRADES).exists():
            warnings.append(
                f"the trades of the earlier import into {self.path} were replaced, and its as_of is now "
                f"{self.settings.as_of}"
            )
        (self.staging / SETTINGS_FILE).write_bytes(self._settings_text.encode())
        digests = {_digest(self.staging / name) for name in _BOOK_FILES if (self.staging / name).exists()}
        self._remember("written", self.remembered("written") | digests)
        marker = self.staging.with_name("interrupted")
        marker.write_bytes(_INTERRUPTED)
        marker.replace(self.path / _TRADES)
        stale = [self.path / name for name in _BOOK_FILES if not (self.staging / name).exists()]
        for file in (*stale, *(self.path / TO_ADD / f"{name}.csv" for name in TABLES)):
            file.unlink(missing_ok=True)
        for file in sorted(self.staging.rglob("*.*"), key=lambda file: file.name == _TRADES):
            place = self.path / file.relative_to(self.staging)
            place.parent.mkdir(exist_ok=True)
            shutil.move(file, place.resolve())  # A link to a shared file stays a link.
        self._remember("written", digests)
        self._remember("traits", self.remembered("traits") | traits)
        if not (self.path / TO_ADD / "risk_factors.csv").exists():
            self._remember("offered", self.remembered("offered") | offered)
        return warnings


@contextmanager
def output_folder(path: Path, as_of: date) -> Iterator[OutputFolder]:
    """Open a folder for one import at a time, with an empty staging folder."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path}: is a file, and --output must be a folder")
    (path / _OWN).mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(path / _OWN / "lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path}: another import is writing this folder") from None
    with lock:
        folder = OutputFolder(path, as_of)
        shutil.rmtree(folder.staging, ignore_errors=True)
        folder.staging.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder.staging)
