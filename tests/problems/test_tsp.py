import csv
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_exhaustive import TSP, held_karp, read_tour

from ..reference import all_tours, random_tsp, tour_cost


@given(
    st.integers(3, 9).flatmap(lambda n: st.permutations(range(n))), st.booleans(), st.integers(0)
)
def test_every_view_gives_a_tour_its_cost(tour, fix_last, seed):
    tsp = random_tsp(len(tour), fix_last=fix_last)
    view, _ = tsp.reframed(np.random.default_rng(seed))
    arrangement = view.arrangement_of(tour)
    expected = pytest.approx(tour_cost(tsp.weights, tour))
    assert tsp.cost(tour) == expected == view.objective(np.array([arrangement]))[0]
    assert view.solution_of(arrangement) == tsp.solution_of(tsp.arrangement_of(tour))


def test_coordinates_and_names():
    tsp = TSP.from_coordinates([(0, 0), (3, 0), (3, 4)], names="abc")
    assert tsp.cost((1, 2, 0)) == 12
    assert tsp.describe((1, 0, 2)) == "a -> c -> b -> a"


def test_graphs():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([("a", "b", 1.5), ("b", "c", 2), ("c", "a", 3), ("a", "b", 9)])
    directed = TSP.from_graph(graph)
    assert directed.names == ("a", "b", "c")
    assert (directed.cost((0, 1, 2)), directed.cost((0, 2, 1))) == (6.5, math.inf)
    assert held_karp(TSP.from_graph(nx.cycle_graph(5)))[1] == 5
    graph.add_edge("b", "a")
    with pytest.raises(ValueError, match="no attribute 'weight'"):
        TSP.from_graph(graph)


@given(st.integers(0, 500))
def test_a_tour_over_a_missing_edge_is_worse_than_every_valid_one(seed):
    rng = np.random.default_rng(seed)
    tsp = TSP(np.where(rng.random((5, 5)) < 0.25, np.inf, rng.normal(0, 9, (5, 5))))
    tours = np.array(all_tours(5))
    values, valid = tsp.objective(tours[:, :-1]), np.isfinite([tsp.cost(t) for t in tours])
    assert np.isfinite(values).all()
    assert values[valid].max(initial=-np.inf) < values[~valid].min(initial=np.inf)


def test_weights_are_copied_and_frozen():
    weights = np.ones((3, 3))
    tsp = TSP(weights)
    weights[0, 1] = 7
    assert tsp.weights[0, 1] == 1
    with pytest.raises(ValueError, match="read-only"):
        tsp.weights[0, 1] = 7


def test_every_outside_file_has_its_stated_values(data):
    with (data / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(rows) > 30
    for row in rows:
        path = data / row["file"]
        tsp, cities = TSP.from_file(path), int(row["cities"])
        assert tsp.cost(range(cities)) == pytest.approx(float(row["cost_in_file_order"])), path
        if path.with_suffix(".opt.tour").exists():
            assert tsp.cost(read_tour(path.with_suffix(".opt.tour"))) == float(row["optimum"])
        if cities <= 17:
            assert held_karp(tsp)[1] == pytest.approx(float(row["optimum"])), path


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TSP(np.ones((3, 4))), "square"),
        (lambda: TSP([[0, 1, 2], [1, 0]]), "equal length"),
        (lambda: TSP(np.full((3, 3), np.nan)), "NaN"),
        (lambda: TSP(np.full((3, 3), 1j)), "real"),
        (lambda: TSP(np.ones((2, 2))), "at least 3 cities"),
        (lambda: TSP(np.ones((3, 3)), "ab"), "2 names for 3"),
        (lambda: TSP(np.ones((3, 3)), "aab"), "unique"),
        (lambda: random_tsp(4).cost((0, 1, 2, 2)), "permutation"),
        (lambda: random_tsp(4).cost((0, 1, 2, 3, 0)), "5 entries"),
        (lambda: random_tsp(4).cost((0, 1, 2.5, 3)), "whole number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
