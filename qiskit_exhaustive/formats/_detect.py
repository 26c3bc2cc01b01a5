"""Recognition of the kind of problem that a file holds."""

from __future__ import annotations

from typing import Literal

from ._keywords import has_keywords, parse_keywords
from ._qaplib import is_qaplib
from ._source import Document


def detect_problem(document: Document) -> Literal["tsp", "qap", "vrp"]:
    """Tell by content which reader a document needs; that reader reports any fault in it."""
    if has_keywords(document):
        file = parse_keywords(document)
        return "vrp" if "VRP" in file.choice("TYPE") or "DEMAND_SECTION" in file else "tsp"
    return "qap" if is_qaplib(document) else "tsp"
