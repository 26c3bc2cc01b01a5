import numpy as np
import pytest

from qiskit_exhaustive import QAP, brute_force
from qiskit_exhaustive.formats._qaplib import read_qap_solution

from ..conftest import ROOT


@pytest.mark.parametrize(("name", "cost"), [("nug12", 578), ("had12", 1652)])
def test_published_solutions(data, name, cost):
    problem = QAP.from_file(data / "qaplib" / f"{name}.dat")
    solution, stated = read_qap_solution(data / "qaplib" / f"{name}.sln")
    assert problem.cost(solution) == problem.objective(np.array([solution]))[0] == stated == cost


@pytest.mark.parametrize(("name", "cost"), [("nug5", 50), ("nug6", 86), ("nug8", 214)])
def test_published_optima(data, name, cost):
    assert brute_force(QAP.from_file(data / "qaplib" / f"{name}.txt"))[1] == cost


def test_third_matrix_is_linear(tmp_path):
    (tmp_path / "two.dat").write_text("2\n\n0 1\n2 0\n\n0 10\n30 0\n\n100 200\n400 800\n")
    problem = QAP.from_file(tmp_path / "two.dat")
    assert problem.cost((1, 0)) == 30 + 20 + 200 + 400
    assert problem.describe((1, 0)) == "0 -> 1, 1 -> 0"


def test_example():
    assert repr(QAP.from_file(ROOT / "examples" / "workshop.dat")) == "<QAP: 7 facilities>"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: QAP(np.ones((3, 3)), np.ones((4, 4))), r"\(3, 3\) and the distances \(4, 4\)"),
        (lambda: QAP(np.eye(3), np.eye(3), np.ones(3)), "linear costs"),
        (lambda: QAP([[0, np.nan], [1, 0]], np.eye(2)), "flows: found NaN"),
        (lambda: QAP([[1]], [[1]]), "at least 2 facilities"),
        (lambda: QAP(np.eye(3), np.eye(3)).cost((0, 0, 1)), "2 is missing"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
