"""Independent references, written from the paper's formulas without the package's machinery."""

import itertools

import numpy as np

from qiskit_exhaustive import TSP

SEQUENCES = ("bubble_sort", "binary_insertion", "waksman", "odd_even")


def random_tsp(cities, seed=0, **options):
    """An asymmetric instance with non-integer weights."""
    return TSP(np.random.default_rng(seed).uniform(1, 10, (cities, cities)), **options)


def random_angles(ansatz, seed=0):
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, ansatz.num_parameters)


def ramp(count):
    return 0.1 * ((7 * np.arange(count) + 3) % 31)


def tour_cost(weights, tour):
    return sum(weights[a][b] for a, b in zip(tour, (*tour[1:], tour[0]), strict=True))


def all_tours(cities):
    return [(*order, cities - 1) for order in itertools.permutations(range(cities - 1))]


def swapped(arrangement, pairs):
    items = list(arrangement)
    for a, b in pairs:
        items[a], items[b] = items[b], items[a]
    return tuple(items)


def evolve(state, pairs, theta):
    """Apply cos θ − i sin θ H to a dictionary of amplitudes."""
    result = {}
    for arrangement, amplitude in state.items():
        image = swapped(arrangement, pairs)
        result[arrangement] = result.get(arrangement, 0) + np.cos(theta) * amplitude
        result[image] = result.get(image, 0) - 1j * np.sin(theta) * amplitude
    return result


def amplitudes(ansatz, angles):
    state = {ansatz.problem.arrangement_of(ansatz.initial): 1.0}
    for element, theta in zip(ansatz.sequence, angles, strict=True):
        state = evolve(state, element.pairs, theta)
    return state


def basis_index(arrangement, encoding="binary", layout="column_major"):
    n = len(arrangement)
    size = n if encoding == "one_hot" else max(1, max(arrangement).bit_length())
    index = 0
    for slot, item in enumerate(arrangement):
        code = 1 << item if encoding == "one_hot" else item
        for bit in range(size):
            qubit = bit * n + slot if layout == "column_major" else slot * size + bit
            index |= (code >> bit & 1) << qubit
    return index


def dense(state, num_qubits, encoding="binary", layout="column_major"):
    vector = np.zeros(2**num_qubits, dtype=complex)
    for arrangement, amplitude in state.items():
        vector[basis_index(arrangement, encoding, layout)] = amplitude
    return vector


def diagonal_entry(operator, index):
    bits = np.array([index >> qubit & 1 for qubit in range(operator.num_qubits)])
    return ((-1) ** (operator.paulis.z @ bits) @ operator.coeffs).real
