import numpy as np
import pytest

from qiskit_exhaustive.formats._tour import read_tour, write_tour
from tests.formats.helpers import SYMMETRIC, read, refusal, stream

EXPLICIT = """NAME: four
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: UPPER_ROW
EDGE_WEIGHT_SECTION
3 14 8
6 11
5
"""
PLANAR = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 7.6\n"


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "999 3 14 8 3 999 6 11 14 6 999 5 8 11 5 999"),
        ("UPPER_ROW", "3 14 8 6 11 5"),
        ("LOWER_ROW", "3 14 6 8 11 5"),
        ("UPPER_COL", "3 14 6 8 11 5"),
        ("LOWER_COL", "3 14 8 6 11 5"),
        ("UPPER_DIAG_ROW", "0 3 14 8 0 6 11 0 5 0"),
        ("LOWER_DIAG_ROW", "0 3 0 14 6 0 8 11 5 0"),
        ("UPPER_DIAG_COL", "0 3 0 14 6 0 8 11 5 0"),
        ("LOWER_DIAG_COL", "0 3 14 8 0 6 11 0 5 0"),
    ],
)
def test_layouts(layout, numbers):
    text = EXPLICIT.replace("UPPER_ROW", layout).partition("3 14")[0] + numbers
    np.testing.assert_array_equal(read(text).weights, SYMMETRIC)


@pytest.mark.parametrize(
    "text",
    [
        EXPLICIT.lower(),
        EXPLICIT.rstrip(),
        EXPLICIT + " EOF\n\nany remark",
        EXPLICIT.replace(": ", "\t:\t"),
        EXPLICIT.replace(": ", " "),
        EXPLICIT.replace(": ", "="),
        EXPLICIT.replace("_", " "),
        EXPLICIT.replace("SECTION\n", "SECTION : "),
        EXPLICIT.replace("TYPE: TSP", "TYPE: TSP (by hand)\nCOMMENT: a\nb\nCOMMENT: EOF"),
        EXPLICIT.replace("6 11", "# row 2\n6 11").replace(": 4", ": 4  # towns"),
        EXPLICIT + "FIXED_EDGES_SECTION\n-1\n",
    ],
)
def test_dialects(text):
    np.testing.assert_array_equal(read(text).weights, SYMMETRIC)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PLANAR, {}),
        (PLANAR.replace("DIMENSION: 3\n", ""), {}),
        (PLANAR.replace("1 0 0\n2 3 4", "2 3 4\n1 0 0"), {}),
        (PLANAR.replace("0\n2", "0 2") + "-1", {}),
        (PLANAR.replace("7.6", "7,6"), {"decimal": ","}),
    ],
)
def test_coordinates(text, options):
    data = read(text, **options)
    assert data.weights[0].tolist() == [0, 5, 8]
    assert data.coordinates.tolist() == [[0, 0], [3, 4], [0, 7.6]]
    assert (data.names, data.geographic) == (None, False)


def test_node_numbers_with_gaps_become_names():
    assert read(PLANAR.replace("3 0 7.6", "9 0 7.6")).names == ("1", "2", "9")


def test_geo_coordinates_become_decimal_degrees():
    data = read(PLANAR.replace("EUC_2D", "GEO").replace("7.6", "-7.30"))
    assert data.geographic
    assert data.coordinates[2] == pytest.approx([0, -7.5])


def test_display_data():
    data = read(EXPLICIT + "DISPLAY_DATA_SECTION\n1 0 0\n2 1 0\n3 1 1\n4 0 1\n")
    assert data.coordinates.tolist() == [[0, 0], [1, 0], [1, 1], [0, 1]]


@pytest.mark.parametrize(
    "text",
    [
        EXPLICIT + "EDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 2\n2 3\n3 4\n4 1\n4 2\n-1",
        EXPLICIT + "EDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n2 1 3 4 -1\n4 1 3 -1\n-1",
        EXPLICIT.replace("14", "-1"),
        EXPLICIT.replace("14", "inf"),
    ],
)
def test_missing_edges(text):
    np.testing.assert_array_equal(read(text).weights, np.where(SYMMETRIC == 14, np.inf, SYMMETRIC))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EXPLICIT + "FIXED_EDGES_SECTION\n1 2\n-1", "line 10: FIXED_EDGES_SECTION states fixed"),
        (EXPLICIT + "FIXED_EDGES :\n1 2\n-1", "fixed edges"),
        (EXPLICIT + "PRECEDENCE_SECTION\n1 2\n-1", "precedence"),
        (EXPLICIT + "SALESMEN: 2", "SALESMEN is not supported"),
        (EXPLICIT.replace("TYPE: TSP", "TYPE: SOP"), "precedence"),
        (EXPLICIT.replace("6 11", "6"), "holds 5 weights where UPPER_ROW of DIMENSION 4 needs 6"),
        (EXPLICIT + "7", "holds 7 weights"),
        (EXPLICIT.replace("6 11", "6 nan"), "line 8: 'nan' is not a number"),
        (EXPLICIT.replace("UPPER_ROW", "FUNCTION"), "not a layout"),
        (EXPLICIT.replace("EXPLICIT", "EUC_2D"), "set the type to EXPLICIT"),
        (EXPLICIT.replace("DIMENSION: 4\n", ""), "DIMENSION is missing"),
        (EXPLICIT.replace(": 4", ": four"), "line 3: DIMENSION is 'four'"),
        (EXPLICIT + "DIMENSION: 5", "already given on line 3"),
        (EXPLICIT + "EOF\n" + EXPLICIT, "one instance a file"),
        (EXPLICIT + "EDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 5\n-1", "holds 5"),
        (PLANAR.replace("EUC_2D", "XRAY1"), "'XRAY1' is not supported"),
        (PLANAR.replace("EUC_2D", "EUC_3D"), "DIMENSION 3 needs 12"),
        (PLANAR.replace("3 0 7.6\n", ""), "holds 6 numbers"),
        (PLANAR.replace("3 0 7.6", "2 0 7.6"), "node number 2"),
        (PLANAR.replace("NODE_COORD_SECTION\n", ""), "in no section"),
    ],
)
def test_faults_are_named(text, message):
    assert message in refusal(text)


def test_a_written_tour_reads_back_whatever_its_remarks(tmp_path):
    path = tmp_path / "best.tour"
    write_tour(path, np.array([2, 0, 1]), name="a\nEOF", comment="\u2028TOUR_SECTION\r9\udc80")
    assert path.read_text().endswith("TYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n3\n1\n2\n-1\nEOF\n")
    assert read_tour(path) == (2, 0, 1)


@pytest.mark.parametrize("tour", [[], [1, 2, 3], [0, 0, 1], [0.0, 1.0, 2.0]])
def test_only_permutations_are_written(tmp_path, tour):
    with pytest.raises(ValueError, match="once"):
        write_tour(tmp_path / "best.tour", tour)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["tour_section:\n3 1 2\n-1\n-1", "3 1 2 3", "2, 0, 1"])
def test_tour_dialects(text):
    assert read_tour(stream(text)) == (2, 0, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("TOUR_SECTION\n1 2 2 4 -1", "repeats 2 and lacks 3"),
        ("TOUR_SECTION\n1 2 7 -1", "holds 7"),
        ("TOUR_SECTION\n1 2 3 -1\n3 2 1 -1", "several tours"),
        ("TOUR_SECTION\n-1", "holds no tour"),
        ("DIMENSION: 4\nTOUR_SECTION\n1 2 3 -1", "3 cities but DIMENSION is 4"),
        (PLANAR, "no TOUR_SECTION"),
    ],
)
def test_faulty_tours(text, message):
    assert message in refusal(text, read_tour)
