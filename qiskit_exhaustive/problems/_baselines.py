"""Classical references and controls. No trainer calls them."""

from __future__ import annotations

import math

import numpy as np

from .._checks import Floats, Integers, Seed, integer
from .._limits import TooLargeError, check_memory, magnitude
from ..sequences._reach import MAX_ENUMERATED, count_arrangements, item_type, reachable
from ._problem import Problem, Solution, checked_objective
from ._tsp import TSP

MAX_HELD_KARP_CITIES = 24
_BATCH = 100_000
_QUICK_CITIES = 19
_QUICK_ARRANGEMENTS = 400_000


def held_karp(tsp: TSP) -> tuple[tuple[int, ...], float]:
    """Return an optimal tour and its cost, by dynamic programming in O(N²·2^N) time.

    The cost is ``inf`` if every tour uses a missing edge.

    Raises:
        TooLargeError: Beyond 24 cities, or if the table does not fit in memory.
    """
    weights, n = _finite_weights(tsp), tsp.num_cities - 1
    work, needed = f"Held–Karp on {tsp.num_cities} cities", (8 * n + 40) * 2**n
    if tsp.num_cities > MAX_HELD_KARP_CITIES:
        raise TooLargeError(
            f"{work} needs about {magnitude(needed, 10**9)} GB; "
            f"it is limited to {MAX_HELD_KARP_CITIES} cities"
        )
    check_memory(needed, work, "use fewer cities")
    # best[subset, j]: the cheapest path from the last city through the subset that ends at j.
    best = np.full((2**n, n), np.inf)
    best[1 << np.arange(n), np.arange(n)] = weights[n, :n]
    sizes = np.bitwise_count(np.arange(2**n))
    for size in range(1, n):
        subsets = np.flatnonzero(sizes == size)
        for city in range(n):
            without = subsets[subsets >> city & 1 == 0]
            best[without | 1 << city, city] = (best[without] + weights[:n, city]).min(axis=1)
    tour, subset = [n], 2**n - 1
    while subset:
        tour.append(int(np.argmin(best[subset] + weights[:n, tour[-1]])))
        subset ^= 1 << tour[-1]
    return tuple(tour[::-1]), tsp.cost(tour[::-1])


def brute_force(problem: Problem) -> tuple[Solution, float]:
    """Return an optimal solution and its cost, by trying every feasible arrangement.

    Raises:
        TooLargeError: Beyond five million arrangements.
    """
    if problem.sequence is None:
        rows = _reorderings(problem.start)
    else:
        rows = reachable(problem.sequence, problem.start)
    batches = (rows[begin : begin + _BATCH] for begin in range(0, len(rows), _BATCH))
    values = np.concatenate([checked_objective(problem, batch) for batch in batches])
    for row in np.argsort(values, kind="stable"):  # a gentle penalty lets invalid ones come first
        solution = problem.solution_of(rows[row].tolist())
        if math.isfinite(cost := problem.cost(solution)):
            return solution, cost
    return problem.solution_of(rows[values.argmin()].tolist()), math.inf


def exact_optimum(problem: Problem) -> tuple[Solution, float]:
    """Return an optimal solution and its cost, by the quickest exact method."""
    return held_karp(problem) if isinstance(problem, TSP) else brute_force(problem)


def quick_optimum(problem: Problem) -> float | None:
    """Return the optimal cost if finding it takes about a second or less."""
    if isinstance(problem, TSP):
        quick = problem.num_cities <= _QUICK_CITIES
    else:
        quick = count_arrangements(problem.start) <= _QUICK_ARRANGEMENTS
    return exact_optimum(problem)[1] if quick else None


def two_opt(tsp: TSP, evaluations: int, seed: Seed = None) -> tuple[tuple[int, ...], float]:
    """Return the best tour and cost that 2-opt finds within ``evaluations`` tour costs.

    It takes the best segment reversal until none improves, then starts again from a random tour.
    Every reversal that it prices counts as one evaluation.
    """
    left, rng = integer(evaluations, "evaluations", 1), np.random.default_rng(seed)
    weights, times = _finite_weights(tsp), np.arange(tsp.num_cities)
    low, high = (bound[:, None] + 1 for bound in np.triu_indices(tsp.num_cities - 1, 1))
    check_memory(32 * low.size * times.size, f"2-opt on {times.size} cities", "use fewer cities")
    reversals = np.where((low <= times) & (times <= high), low + high - times, times)
    best, best_value = times, math.inf
    candidates, value = rng.permutation(times)[None], math.inf
    while left:
        candidates = candidates[:left]
        left -= len(candidates)
        values = weights[candidates, np.roll(candidates, -1, axis=1)].sum(axis=1)
        if values.min() < value:
            tour, value = candidates[values.argmin()], values.min()
            best, best_value = (tour, value) if value < best_value else (best, best_value)
            candidates = tour[reversals]
        else:
            candidates, value = rng.permutation(times)[None], math.inf
    solution = tsp.solution_of(tsp.arrangement_of(best.tolist()))
    return solution, tsp.cost(solution)


def _finite_weights(tsp: TSP) -> Floats:
    if not isinstance(tsp, TSP):
        raise ValueError(
            f"expected a TSP, not a {type(tsp).__name__}; brute_force takes any problem"
        )
    return tsp._finite_weights()


def _reorderings(items: tuple[int, ...]) -> Integers:
    if (count := count_arrangements(items)) > MAX_ENUMERATED:
        raise TooLargeError(
            f"brute force would try {magnitude(count)} arrangements; "
            f"it is limited to {MAX_ENUMERATED:,}"
        )
    values, counts = np.unique(items, return_counts=True)
    rows = np.empty((1, 0), dtype=item_type(max(items)))
    unused = counts[None].astype(item_type(len(items)))
    for _ in items:
        parents, chosen = np.nonzero(unused)
        rows = np.column_stack([rows[parents], values[chosen].astype(rows.dtype)])
        unused = unused[parents]
        unused[np.arange(len(unused)), chosen] -= 1
    return rows
