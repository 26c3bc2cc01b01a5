import io

import numpy as np
import pytest

from qiskit_exhaustive.formats._tsp import read_tsp

SYMMETRIC = np.array([[0, 3, 14, 8], [3, 0, 6, 11], [14, 6, 0, 5], [8, 11, 5, 0]], dtype=float)
POINTS = np.array([[0, 0], [3, 4], [3, 9], [-2.5, 6], [7, 1]])
NAMES = ("Ulm", "Bad Tölz", "Hof", "Kiel")


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **options):
    return read_tsp(stream(content), **options)


def refusal(content, reader=read_tsp, error=ValueError, **options):
    """Return the message with which a reader refuses some content."""
    with pytest.raises(error) as caught:
        reader(stream(content), **options)
    assert str(caught.value).isprintable()
    return str(caught.value)


def tour_cost(weights, tour):
    return weights[list(tour), np.roll(tour, -1)].sum()
