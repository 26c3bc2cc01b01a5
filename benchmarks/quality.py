"""How good the trained solutions are, beside classical controls at equal budget.

Prints Markdown tables. The library instances are read from the folder given by --data, which holds
tsplib/, qaplib/ and cvrplib/ with the files of those libraries.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.optimize import minimize

import qiskit_exhaustive as qe

# The published optima.
TSPLIB = {
    "burma14.tsp": 3323,
    "ulysses16.tsp": 6859,
    "gr17.tsp": 2085,
    "br17.atsp": 39,
    "gr24.tsp": 1272,
    "bayg29.tsp": 1610,
    "bays29.tsp": 2020,
}
OTHERS = {
    "qaplib/nug5.txt": 50,
    "qaplib/nug6.txt": 86,
    "qaplib/nug8.txt": 214,
    "qaplib/tai10a.dat": 135028,
    "qaplib/nug12.dat": 578,
    "qaplib/had12.dat": 1652,
    "cvrplib/E-n13-k4.vrp": 247,
}
SEEDS = range(5)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(first, *others):
    print()
    row(first, *others)
    print("|---" + "|--:" * len(others) + "|")


def timed(call, *arguments, **options):
    began = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - began


def random_instance(cities, seed):
    """Odd seeds give asymmetric weights, even ones points in the unit square."""
    rng = np.random.default_rng([cities, seed])
    if seed % 2:
        return qe.TSP(rng.uniform(1, 100, (cities, cities)))
    return qe.TSP.from_coordinates(rng.random((cities, 2)))


def best_of_random(problem, draws, seed):
    rows = np.tile(np.array(problem.start, dtype=np.uint8), (draws, 1))
    rows = np.random.default_rng(seed).permuted(rows, axis=1)
    return problem.cost(problem.solution_of(rows[problem.objective(rows).argmin()].tolist()))


def exact_training(_):
    header("Cities", "Instances", "solve", "Median time", "Longest", "Random tours", "2-opt")
    for cities, count in ((9, 100), (11, 40)):
        qe.solve(random_instance(cities, 0), restarts=1)  # loads the kernels and builds the tables
        solved, times = [], []
        for seed in range(1000, 1000 + count):
            tsp = random_instance(cities, seed)
            result, seconds = timed(qe.solve, tsp, seed=seed)
            budget = result.evaluations + result.shots_used
            costs = (
                result.expectation,
                best_of_random(tsp, budget, seed),
                qe.two_opt(tsp, budget, seed)[1],
            )
            solved.append(qe.held_karp(tsp)[1] / np.array(costs) > 0.995)
            times.append(seconds)
        ours, uniform, local = np.sum(solved, axis=0)
        row(cities, count, ours, f"{np.median(times):.2f} s", f"{max(times):.2f} s", uniform, local)


def sampled_training(data):
    header(
        "Instance", "Shots", "solve", "Worst seed", "Longest", "Coin flips", "Random tours", "2-opt"
    )
    for shots in (10**6, 10**5, 10**4):
        for name, optimum in TSPLIB.items():
            tsp, costs, times = qe.TSP.from_file(data / "tsplib" / name), [], []
            for seed in SEEDS:
                result, seconds = timed(qe.solve, tsp, qe.ExactSampler(seed), shots, seed)
                coins = qe.solve(tsp, qe.CoinFlipSampler(seed), shots, seed)
                controls = best_of_random(tsp, shots, seed), qe.two_opt(tsp, shots, seed)[1]
                costs.append([result.cost, coins.cost, *controls])
                times.append(seconds)
            ratios = optimum / np.array(costs)
            ours, *others = (f"{ratio:.3f}" for ratio in np.median(ratios, axis=0))
            worst = f"{ratios[:, 0].min():.3f}"
            row(Path(name).stem, f"{shots:,}", ours, worst, f"{max(times):.1f} s", *others)


def other_problems(data):
    header("Instance", "Optimum", "Trainer", "solve", "Worst seed", "Longest", "Random solutions")
    for name, optimum in OTHERS.items():
        problem = (qe.QAP if name.startswith("qap") else qe.VehicleRouting).from_file(data / name)
        results, times = zip(*(timed(qe.solve, problem, seed=seed) for seed in SEEDS), strict=True)
        costs, budget = [r.cost for r in results], results[0].evaluations + results[0].shots_used
        uniform = np.median([best_of_random(problem, budget, seed) for seed in SEEDS])
        cells = (
            f"{np.median(costs):.0f}",
            f"{max(costs):.0f}",
            f"{max(times):.1f} s",
            f"{uniform:.0f}",
        )
        row(Path(name).stem, optimum, results[0].trainer, *cells)


def penalised_cost(ansatz, weight):
    """The one-hot cost, plus ``weight`` times the squared error of each row and column sum."""
    cost, n = ansatz.cost_operator("givens"), ansatz.problem.num_slots
    grid = np.arange(n * n).reshape(n, n).tolist()
    for group in [*grid, *zip(*grid, strict=True)]:
        terms = [("", [], n / 2 - 1), *(("Z", [qubit], -0.5) for qubit in group)]
        error = SparsePauliOp.from_sparse_list(terms, n * n)
        cost += weight * error @ error
    return cost.simplify()


def trained_distribution(ansatz, circuit, cost, start, evaluations):
    energies = cost.to_matrix(sparse=True).diagonal().real

    def probabilities(angles):
        return Statevector(circuit.assign_parameters(angles)).probabilities()

    options = {"method": "COBYLA", "options": {"maxiter": evaluations}}
    angles = minimize(lambda angles: probabilities(angles) @ energies, start, **options).x
    return ansatz.decode(dict(enumerate(probabilities(angles))))


def penalty_qaoa(_):
    header("Circuit", "Angles", "Valid tours", "Probability of the optimum")
    for layers in (1, 3, 5, None):
        outcomes = []
        for seed in range(1, 20, 2):
            tsp = random_instance(4, seed)
            ansatz = qe.ParametrizedAnsatz(
                qe.TSP(tsp.weights / tsp.weights.max()), encoding="one_hot"
            )
            if layers is None:
                circuit, cost = ansatz.circuit("givens", True), ansatz.cost_operator("givens")
                start = ansatz.initial_point()
            else:
                cost, ramp = penalised_cost(ansatz, 1.5), (np.arange(layers) + 0.5) / layers
                circuit, start = qaoa_ansatz(cost, layers), np.r_[-0.5 * (1 - ramp), 0.5 * ramp]
            found = trained_distribution(ansatz, circuit, cost, start, 200)
            outcomes.append(
                [1 - found.infeasible, found.probabilities.get(qe.held_karp(tsp)[0], 0)]
            )
        name = "Exhaustive ansatz" if layers is None else f"Penalty QAOA, p = {layers}"
        row(name, circuit.num_parameters, *(f"{share:.0%}" for share in np.mean(outcomes, axis=0)))


PARTS = {
    "exact": exact_training,
    "penalty": penalty_qaoa,
    "tsplib": sampled_training,
    "others": other_problems,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="without it, only the generated instances run")
    parser.add_argument("--only", choices=PARTS)
    args = parser.parse_args()
    for name in [args.only] if args.only else PARTS:
        if args.data is None and name in ("tsplib", "others"):
            print(f"\nSkipping {name}, which needs --data.")
        else:
            PARTS[name](args.data)


if __name__ == "__main__":
    main()
