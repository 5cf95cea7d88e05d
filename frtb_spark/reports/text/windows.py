"""The worst windows of the stress search."""

import pyarrow as pa

from frtb_spark.analysis.stamp import stamp_of
from frtb_spark.modelled.scenarios.plan import FACTOR_CLASSES
from frtb_spark.reports.layout import Document, Grid, Section, node_label, stamped_title


def windows_document(worst: pa.Table) -> Document:
    """Lay out rows of `es_windows`, with a column for each class that has an ES."""
    windows = worst.to_pylist()
    classes = [name for name in FACTOR_CLASSES if any(window[f"es_{name}"] for window in windows)]
    rows = [
        [
            node_label(window) if window["rank"] == 1 else "",
            window["window_start"],
            window["window_end"],
            window["es"],
            *(window[f"es_{name}"] or None for name in classes),
        ]
        for window in windows
    ]
    class_headings = ["FX" if name == "fx" else name.capitalize() for name in classes]
    header = ["", "From", "To", "ES" if classes else "Tail loss", *class_headings]
    title = stamped_title("Worst windows that do not overlap", stamp_of(windows[0]))
    note = "The firm's first row is the stress period, unless one is pinned."
    return Document([Section(title, Grid(header, rows), [note])])
