import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_exhaustive import TooLargeError, VehicleRouting, brute_force, held_karp, two_opt

from ..conftest import ROOT
from ..reference import all_tours, random_tsp, tour_cost


@given(st.integers(3, 7), st.integers(0, 1000))
def test_exact_methods_find_the_cheapest_tour(cities, seed):
    tsp = random_tsp(cities, seed)
    best = min(all_tours(cities), key=lambda tour: tour_cost(tsp.weights, tour))
    assert held_karp(tsp) == brute_force(tsp) == (best, tsp.cost(best))


def test_two_opt_improves_with_its_budget():
    tsp = random_tsp(8)
    assert two_opt(tsp, 1, seed=1)[1] > two_opt(tsp, 20_000, seed=1)[1] == held_karp(tsp)[1]


def test_brute_force_prefers_a_valid_solution_under_a_gentle_penalty():
    path = ROOT / "examples" / "deliveries.vrp"
    gentle, strict = VehicleRouting.from_file(path, penalty=0.1), VehicleRouting.from_file(path)
    assert brute_force(gentle)[1] == brute_force(strict)[1]


@pytest.mark.parametrize("method", [held_karp, brute_force])
def test_too_many_cities(method):
    with pytest.raises(TooLargeError, match="limited to"):
        method(random_tsp(40))
