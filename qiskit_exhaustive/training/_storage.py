"""The JSON form of a result.

Version 1 holds the result's fields by name. JSON has no infinity, so that is the string "inf".
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._checks import angle_vector
from .._files import PathLike, write_atomically
from ..circuits._ansatz import ParametrizedAnsatz
from ..problems._facility import PMedian
from ..problems._problem import Problem
from ..problems._qap import QAP
from ..problems._routing import VehicleRouting
from ..problems._scheduling import SingleMachineScheduling
from ..problems._selection import Selection
from ..problems._tsp import TSP
from ..sequences._records import sequence_from_record, sequence_record

_FORMAT, _VERSION = "qiskit-exhaustive-result", 1
_PROBLEMS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (TSP, QAP, Selection, PMedian, VehicleRouting, SingleMachineScheduling)
}
Result = TypeVar("Result")


def plain(value: Any) -> Any:
    """Return ``value`` in the types of strict JSON."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def save_fields(path: PathLike, fields: Mapping[str, Any]) -> None:
    """Write the fields of a result."""
    record = {"format": _FORMAT, "version": _VERSION, **fields}
    record["ansatz"] = _ansatz_record(fields["ansatz"])
    write_atomically(path, json.dumps(plain(record), allow_nan=False) + "\n")


def load_fields(
    path: PathLike,
    problem: Problem | None,
    result: Callable[..., Result],
    entry: Callable[..., Any],
) -> Result:
    """Read a file, and build ``result`` from its fields and ``entry`` from each history row."""
    try:
        record = json.loads(Path(path).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise ValueError(f"cannot read a result from {path}: {error}") from error
    if not isinstance(record, dict) or record.pop("format", None) != _FORMAT:
        raise ValueError(f"{path} is not a result written by SolveResult.save or solve --save")
    if (version := record.pop("version", None)) != _VERSION:
        raise ValueError(
            f"{path} has format version {version!r}, and this release reads version {_VERSION}; "
            "upgrade qiskit-exhaustive"
        )
    try:
        ansatz = _ansatz(record["ansatz"], problem)
        record |= {
            "ansatz": ansatz,
            "solution": tuple(record["solution"]),
            "cost": float(record["cost"]),
            "angles": angle_vector(record["angles"], ansatz.num_parameters),
            "job_ids": tuple(record["job_ids"]),
            "history": tuple(entry(*row[:-1], float(row[-1])) for row in record["history"]),
            **{key: np.array(record[key], dtype=float) for key in ("costs_before", "costs_after")},
        }
        costs = (each.cost(record["solution"]) for each in filter(None, (ansatz.problem, problem)))
        if not all(math.isclose(cost, record["cost"], abs_tol=1e-12) for cost in costs):
            raise ValueError("the problem does not give the stored solution its cost")
        return result(**record)
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from error
    except ValueError as error:
        raise ValueError(f"cannot load {path}: {error}") from error


def _ansatz_record(ansatz: ParametrizedAnsatz) -> dict[str, Any]:
    kind = type(ansatz.problem)
    arguments = ansatz.problem._arguments() if kind in _PROBLEMS.values() else None
    return {
        "problem": {"kind": kind.__name__, "arguments": arguments},
        "sequence": sequence_record(ansatz.sequence),
        "encoding": ansatz.encoding,
        "initial": ansatz.initial,
        "qubit_layout": ansatz.qubit_layout,
    }


def _ansatz(record: dict[str, Any], problem: Problem | None) -> ParametrizedAnsatz:
    kind, arguments = record["problem"]["kind"], record["problem"]["arguments"]
    if arguments is not None:
        problem = _PROBLEMS[kind](**arguments)
    elif problem is None:
        raise ValueError(
            f"the result is for a {kind}, whose code is not stored; "
            "pass it as SolveResult.load(path, problem=...)"
        )
    sequence, layout = sequence_from_record(record["sequence"]), record["qubit_layout"]
    return ParametrizedAnsatz(
        problem, sequence, record["encoding"], record["initial"], qubit_layout=layout
    )
