import numpy as np
import pytest
from scipy.spatial.distance import cdist

from qiskit_exhaustive._limits import TooLargeError
from qiskit_exhaustive.formats._distances import MAX_CITIES, distance_matrix


@pytest.mark.parametrize(("metric", "name"), [("euclidean",) * 2, ("manhattan", "cityblock")])
def test_exact_metrics_match_scipy(metric, name):
    points = np.random.default_rng(0).normal(size=(300, 3))
    np.testing.assert_allclose(distance_matrix(points, metric), cdist(points, points, name))


def test_great_circle_matches_the_angle_between_unit_vectors():
    points = np.random.default_rng(0).uniform((-90, -180), (90, 180), (20, 2))
    lat, lon = np.radians(points).T
    vectors = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    weights = distance_matrix(points, "great_circle")
    np.testing.assert_allclose(weights, 2 * 6371.0088 * np.arcsin(cdist(vectors, vectors) / 2))
    np.testing.assert_array_equal(weights, weights.T)


@pytest.mark.parametrize(
    ("metric", "point", "expected"),
    [
        ("EUC_2D", (1.5, 2), 3),
        ("EUC_3D", (1, 2, 2.4), 3),
        ("MAN_2D", (1.25, -1.25), 3),
        ("MAN_3D", (1.4, 1.4, -1.4), 4),
        ("MAX_2D", (1, -4.5), 5),
        ("MAX_3D", (1, 2, 6.4), 6),
        ("CEIL_2D", (3, 4), 5),
        ("CEIL_2D", (3, 4.01), 6),
        ("ATT", (10, 30), 10),
        ("ATT", (10, 0), 4),
        ("GEO", (0, -0.30), 56),
    ],
)
def test_tsplib_rounding(metric, point, expected):
    weights = distance_matrix([np.zeros(len(point)), point], metric)
    assert weights.tolist() == [[0, expected], [expected, 0]]


@pytest.mark.parametrize(
    ("points", "metric", "message"),
    [
        ([[0, 0]], "taxi", "choose one of euclidean"),
        ([0, 1], "euclidean", "one row per city"),
        ([[0, 0], [1]], "euclidean", "equal length"),
        ([[1j, 0]], "euclidean", "real numbers"),
        ([[0, 0], [np.nan, 0]], "euclidean", "city 1"),
        ([[0, 0, 0]], "EUC_2D", "needs 2 coordinates"),
        ([[0, 0], [91, 0]], "great_circle", "city 1 .* not on the globe"),
    ],
)
def test_faults_are_named(points, metric, message):
    with pytest.raises(ValueError, match=message):
        distance_matrix(points, metric)


def test_too_many_points():
    with pytest.raises(TooLargeError, match="limit of 5,000"):
        distance_matrix(np.zeros((MAX_CITIES + 1, 2)))
