"""What survives the noise model of a fake Heron device. Prints a Markdown table.

The feasible share is measured at random angles, and the probability of the optimum at the angles
that prepare it. Needs the 'ibm' extra. Nothing is sent to IBM.
"""

import numpy as np
from qiskit import transpile
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeFez

import qiskit_exhaustive as qe

SHOTS, RANDOM_POINTS = 2000, 4


def circuits(tsp, backend):
    """Yield a name, an ansatz, its native measured circuit, and its decoder."""
    for sequence, synthesis in [("binary_insertion", "fredkin"), ("waksman", "parity")]:
        ansatz = qe.ParametrizedAnsatz(tsp, sequence)
        circuit = ansatz.circuit(synthesis).measure_all(inplace=False)
        native = transpile(circuit, backend, optimization_level=3, seed_transpiler=1)
        yield f"{sequence}, {synthesis}, `transpile`", ansatz, native, ansatz.decode
    for encoding in ["binary", "one_hot"] if tsp.num_cities == 4 else ["binary"]:
        compiled = qe.compile_ansatz(qe.ParametrizedAnsatz(tsp, "waksman", encoding), backend)
        name = f"waksman, {encoding}, `compile_ansatz`"
        yield name, compiled.ansatz, compiled.measured_circuit, compiled.decode


def main():
    backend = FakeFez()
    sampler = SamplerV2.from_backend(backend, seed=1)
    print("| Cities | Circuit | CZ | Feasible | Optimum | Feasible by chance |")
    print("|--:|---|--:|--:|--:|--:|")
    for cities in (4, 5):
        rng = np.random.default_rng(cities)
        tsp = qe.TSP(rng.uniform(1, 10, (cities, cities)))
        best = qe.held_karp(tsp)[0]
        for name, ansatz, native, decode in circuits(tsp, backend):
            random = rng.uniform(0, np.pi, (RANDOM_POINTS, ansatz.num_parameters))
            pub = (native, [ansatz.angles_for(best), *random], SHOTS)
            measured = sampler.run([pub]).result()[0].data.meas
            aimed, *others = (decode(measured[index]) for index in range(measured.size))
            feasible = 1 - np.mean([found.infeasible for found in others])
            chance = qe.SubspaceSimulator(ansatz).num_states / 2**native.num_clbits
            cells = f"{feasible:.1%} | {aimed.probabilities.get(best, 0):.1%} | {chance:.1%}"
            print(f"| {cities} | {name} | {native.count_ops()['cz']} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
