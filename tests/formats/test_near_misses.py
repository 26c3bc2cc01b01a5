import io

import pytest

from qiskit_exhaustive import TSP


def test_a_short_row_of_a_labelled_matrix_is_named():
    with pytest.raises(ValueError, match="line 3"):
        TSP.from_file(io.StringIO(",A,B,C,D\nA,0,1,2,3\nB,1,0,5\nC,2,4,0,6\nD,3,5,6,0\n"))


def test_headings_that_begin_with_an_acronym():
    assert TSP.from_file(io.StringIO("Name,GPSLat,GPSLon\na,1,2\nb,3,4\nc,5,1\n")).geographic
