"""The reader of travelling salesperson problems in any supported format."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qiskit_exhaustive.formats._keywords import has_keywords
from qiskit_exhaustive.formats._source import Source, load
from qiskit_exhaustive.formats._tsplib import read_tsplib
from qiskit_exhaustive.formats._weights import TspData, summarise

__all__ = ["TABLE_KINDS", "TspData", "read_tsp"]

TABLE_KINDS = ("matrix", "coordinates", "latlon")


def read_tsp(
    source: Source,
    *,
    table: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> TspData:
    """Read a TSPLIB file or a plain matrix."""
    document = load(source, encoding=encoding)
    if has_keywords(document):
        data = read_tsplib(document)
    else:
        weights = np.loadtxt(document.text.replace(",", " ").splitlines(), ndmin=2)
        data = TspData(weights, description="distance matrix")
    return replace(data, description=document.describe(data.description, summarise(data.weights)))
