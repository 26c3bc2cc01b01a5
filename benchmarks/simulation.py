"""Speed and peak memory of the exact simulators, beside Aer and MQT DDSIM.

Each case runs in a process of its own, on a random asymmetric instance at random angles. The
output is a Markdown table. Needs the 'benchmark' extra and a POSIX system.
"""

import argparse
import json
import math
import resource
import statistics
import subprocess
import sys
import time

import numpy as np
from qiskit import transpile

import qiskit_exhaustive as qe

SHOTS = 1000


def instance(cities, sequence="binary_insertion"):
    rng = np.random.default_rng(cities)
    ansatz = qe.ParametrizedAnsatz(qe.TSP(rng.uniform(1, 10, (cities, cities))), sequence)
    return ansatz, rng.uniform(0, np.pi, ansatz.num_parameters)


def measured_circuit(cities):
    ansatz, angles = instance(cities)
    return ansatz.circuit(flatten=True).assign_parameters(angles).measure_all(inplace=False)


def ddsim(cities):
    from mqt.ddsim import DDSIMProvider

    backend = DDSIMProvider().get_backend("qasm_simulator")
    circuit = transpile(measured_circuit(cities), backend, optimization_level=0)
    return lambda: backend.run(circuit, shots=SHOTS).result().get_counts()


def aer(cities, method):
    from qiskit_aer import AerSimulator

    circuit = measured_circuit(cities)
    return lambda: AerSimulator(method=method).run(circuit, shots=SHOTS).result().get_counts()


def multiplication(cities):
    left, right = (np.full(math.factorial(cities - 1), 1j) for _ in range(2))
    return lambda: np.multiply(left, right, out=left)


def subspace(cities, method, sequence="binary_insertion"):
    ansatz, angles = instance(cities, sequence)
    call = getattr(qe.SubspaceSimulator(ansatz), method)
    return lambda: call(angles)


def estimator(cities):
    ansatz, angles = instance(cities)
    primitive, pub = qe.ExactEstimator(), (ansatz.circuit(), ansatz.cost_operator(), angles)
    return lambda: primitive.run([pub]).result()


def sampler(cities):
    ansatz, angles = instance(cities)
    pub = (ansatz.circuit().measure_all(inplace=False), angles, SHOTS)
    return lambda: qe.ExactSampler(1).run([pub]).result()


def paths(cities):
    ansatz, angles = instance(cities)
    return lambda: qe.PathSampler(ansatz).sample(angles, SHOTS, seed=1)


CASES = [
    ("MQT DDSIM, 1,000 shots (T)", ddsim, 9),
    ("Aer statevector, 1,000 shots", aer, 9, "statevector"),
    ("Aer matrix product state, 1,000 shots", aer, 9, "matrix_product_state"),
    ("ExactSampler.run, 1,000 shots", sampler, 9),
    ("Expectation", subspace, 9, "expectation"),
    ("Value and gradient", subspace, 9, "value_and_gradient"),
    ("ExactEstimator.run", estimator, 9),
    ("Expectation, bubble sort", subspace, 9, "expectation", "bubble_sort"),
    ("Expectation, Waksman", subspace, 9, "expectation", "waksman"),
    ("NumPy, one in-place product of 10! complex numbers", multiplication, 11),
    ("Expectation", subspace, 11, "expectation"),
    ("Value and gradient", subspace, 11, "value_and_gradient"),
    ("Expectation, Waksman", subspace, 11, "expectation", "waksman"),
    ("Expectation", subspace, 12, "expectation"),
    ("Value and gradient", subspace, 12, "value_and_gradient"),
    ("Expectation", subspace, 13, "expectation"),
    *(("PathSampler, 1,000 shots", paths, cities) for cities in (14, 26, 33, 37)),
]


def measure(index):
    """Print the time for set-up and a first call, the median of later calls, and peak memory."""
    _, prepare, cities, *options = CASES[index]
    if prepare not in (ddsim, aer):
        prepare(7, *options)()  # loads or compiles the kernels
    began = time.perf_counter()
    call = prepare(cities, *options)
    call()
    first, times = time.perf_counter() - began, []
    while prepare is not aer and (len(times) < 5 or sum(times) < 1):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([first, statistics.median(times or [first]), megabytes]))


def duration(seconds):
    unit, scale = next(u for u in (("s", 1), ("ms", 1e-3), ("µs", 0)) if seconds >= u[1])
    return f"{seconds / (scale or 1e-6):.3g} {unit}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60, help="seconds allowed for each case")
    parser.add_argument("--max-cities", type=int, default=13, help="for the state vector")
    parser.add_argument("--skip-aer", action="store_true")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.case is not None:
        measure(args.case)
        return
    print("| Work | Cities | Set-up and first call | One call | T / call | Peak memory |")
    print("|---|--:|--:|--:|--:|--:|")
    reference = math.nan
    for index, (label, prepare, cities, *_) in enumerate(CASES):
        if (prepare is subspace and cities > args.max_cities) or (prepare is aer and args.skip_aer):
            continue
        command = [sys.executable, __file__, "--case", str(index)]
        try:
            done = subprocess.run(command, capture_output=True, timeout=args.limit, check=True)
        except subprocess.TimeoutExpired:
            cells = f"| over {args.limit:g} s | |"
        except subprocess.CalledProcessError as error:
            cells = f"| failed: {error.stderr.decode().strip().splitlines()[-1:]} | |"
        else:
            first, seconds, megabytes = json.loads(done.stdout)
            reference = seconds if prepare is ddsim else reference
            ratio = reference / seconds
            cells = f"{duration(first)} | {duration(seconds)} | "
            cells += f"{ratio:{',.0f' if ratio >= 100 else '.2g'}} | {megabytes:,.0f} MB"
        print(f"| {label} | {cities} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
