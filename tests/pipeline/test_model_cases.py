"""The outside cases of internal models, each of which cites its paragraph."""

import subprocess
import sys

import pytest

from tests.support import SHARED, needs_shared, on_engine


@pytest.mark.pipeline
@on_engine("embedded", "the checker starts that engine itself")
@needs_shared("cases/faults")
def test_every_case_of_internal_models_holds():
    cases = sorted((SHARED / "cases/faults").glob("ima-*"))
    command = [sys.executable, SHARED / "cases/check", *cases]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert cases and f"{len(cases)} of {len(cases)} cases hold" in checked.stdout, (
        checked.stdout + checked.stderr
    )
