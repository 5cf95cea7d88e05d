import shutil
from contextlib import chdir

import pytest

from tests.manual.commands import BUILD, Step, follow
from tests.support import ROOT


@pytest.fixture(scope="session")
def demo_folder(spark, tmp_path_factory):
    """The folder in which the manual's examples are run. A test that writes must copy it."""
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("downloads"))
    with chdir(folder):
        follow(Step("command", command) for command in BUILD)
    return folder
