"""This package as one zip file, for executors that have its dependencies and not the package itself."""

import zipfile
from importlib.metadata import version
from pathlib import Path

from frtb_spark.common.resources import CONF, SCHEMAS


def write_bundle(target: Path) -> Path:
    """Write the package, its conf/ and its schemas/ to the zip file `target`, and give that path."""
    package = Path(__file__).resolve().parents[1]
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as bundle:
        for file in sorted((*package.rglob("*.py"), *package.rglob("*.html"))):
            bundle.write(file, file.relative_to(package.parent))
        for folder in (Path(str(CONF)), Path(str(SCHEMAS))):
            for file in sorted(folder.rglob("*.yaml")):
                bundle.write(file, Path(package.name, "_data", file.relative_to(folder.parent)))
        release = version("frtb-spark")
        bundle.writestr(
            f"frtb_spark-{release}.dist-info/METADATA",
            f"Metadata-Version: 2.1\nName: frtb-spark\nVersion: {release}\n",
        )
    return target
