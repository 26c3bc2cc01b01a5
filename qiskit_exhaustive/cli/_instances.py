"""The arguments that name an instance and an ansatz, and reading what they name."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._files import check_writable
from ..circuits._encoding import ENCODINGS
from ..formats._cvrplib import read_vrp, read_vrp_solution
from ..formats._detect import detect_problem
from ..formats._qaplib import read_qap, read_qap_solution
from ..formats._source import load
from ..formats._tour import read_tour
from ..formats._tsp import TABLE_KINDS, read_tsp
from ..problems._problem import Problem, Solution
from ..problems._qap import QAP
from ..problems._routing import VehicleRouting
from ..problems._tsp import TSP
from ..sequences._families import FAMILIES

_OWN_OPTIONS = {"tsp": ("table", "decimal", "sheet"), "qap": (), "vrp": ("vehicles", "penalty")}


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the file and the options for reading it."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a TSPLIB, QAPLIB or CVRPLIB file, or a table of distances or coordinates; "
        "- is standard input",
    )
    add = parser.add_argument_group("reading the file").add_argument
    add("--problem", choices=_OWN_OPTIONS, help="the kind of problem, if not detected")
    add("--table", choices=TABLE_KINDS, help="what an ambiguous table holds")
    add("--text-encoding", metavar="NAME", help="such as cp1250, if not detected")
    add("--decimal", metavar="MARK", help="the decimal mark, if not detected")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--vehicles", type=int, metavar="N", help="routing: the number of vehicles")
    add("--penalty", type=float, metavar="COST", help="routing: the penalty per unit of overload")


def add_ansatz_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that choose an ansatz."""
    add = parser.add_argument_group("the ansatz").add_argument
    add("--sequence", choices=FAMILIES, help="default: binary_insertion, or waksman on a device")
    add("--encoding", choices=ENCODINGS, default="binary", help="of the registers")
    add("--initial", metavar="FILE", help="start from the solution in a .tour, .sln or .sol file")


def read_instance(options: argparse.Namespace) -> tuple[Problem, str]:
    """Return the problem, and the line that says how it was read."""
    document = load(options.file, encoding=options.text_encoding)
    kind = options.problem or detect_problem(document)
    for other, names in _OWN_OPTIONS.items():
        for name in names:
            if other != kind and getattr(options, name) is not None:
                raise ValueError(
                    f"--{name} needs --problem {other}, but the file is read as {kind}"
                )
    if kind == "qap":
        qap = read_qap(document)
        return QAP._from_data(qap), qap.description
    if kind == "vrp":
        vrp = read_vrp(document)
        return VehicleRouting._from_data(vrp, options.vehicles, options.penalty), vrp.description
    tsp = read_tsp(document, table=options.table, decimal=options.decimal, sheet=options.sheet)
    return TSP._from_data(tsp), tsp.description


def read_initial(options: argparse.Namespace, problem: Problem) -> Solution | None:
    """Return the solution that ``--initial`` names, in the format of the problem's library."""
    if options.initial is None:
        return None
    if isinstance(problem, VehicleRouting):
        return problem.solution_from_routes(read_vrp_solution(options.initial)[0])
    if isinstance(problem, QAP):
        return read_qap_solution(options.initial)[0]
    return read_tour(options.initial)


def check_outputs(options: argparse.Namespace, *outputs: str | None) -> None:
    """Refuse output files that cannot be written, or would replace the instance or each other."""
    taken = {Path(options.file).resolve()}
    for output in filter(None, outputs):
        check_writable(output)
        if Path(output).resolve() in taken:
            raise ValueError(f"{output} is the instance or another output; choose another name")
        taken.add(Path(output).resolve())


def whole_number(text: str) -> int:
    """Parse a count such as 1000000, 1_000_000 or 1e6."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
