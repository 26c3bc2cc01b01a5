"""The ansatz inside Qiskit: transpiling, storing, and the algorithms of qiskit-algorithms."""

import numpy as np
import pytest
from qiskit import generate_preset_pass_manager, qasm3, transpile
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from qiskit_aer import primitives as aer
from qiskit_algorithms import VQE, SamplingVQE, gradients
from qiskit_algorithms.optimizers import COBYLA, L_BFGS_B

from qiskit_exhaustive import (
    ParametrizedAnsatz,
    SubspaceSimulator,
    ancilla_chain_coupling_map,
    star_chain_coupling_map,
    to_openqasm3,
)

from .. import reference
from ..reference import random_angles, random_tsp
from .test_gates import through_qasm2, through_qasm3, through_qpy

BASIS = ["cz", "rz", "sx", "x"]


def exact_distribution(ansatz, angles):
    state = reference.amplitudes(ansatz, angles)
    return {ansatz.problem.solution_of(x): abs(a) ** 2 for x, a in state.items()}


def exact_mean(ansatz, angles):
    return sum(p * ansatz.problem.cost(t) for t, p in exact_distribution(ansatz, angles).items())


def test_coupling_maps():
    edges = {tuple(sorted(edge)) for edge in star_chain_coupling_map(3).get_edges()}
    assert edges == {(0, 1), (1, 2), (0, 3), (1, 3), (2, 3)}
    edges = {tuple(sorted(edge)) for edge in ancilla_chain_coupling_map(3).get_edges()}
    assert edges == {(0, 1), (1, 2), (0, 3), (1, 3), (1, 4), (2, 4)}


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("synthesis", ["fredkin", "parity"])
@pytest.mark.parametrize(("cities", "encoding"), [(4, "binary"), (9, "binary"), (5, "one_hot")])
def test_bubble_sort_needs_no_routing_on_the_star_chain(level, synthesis, cities, encoding):
    ansatz = ParametrizedAnsatz(random_tsp(cities), "bubble_sort", encoding)
    options = {"basis_gates": [*BASIS, "swap"], "optimization_level": level, "seed_transpiler": 1}
    coupling = star_chain_coupling_map(ansatz.num_data_qubits)
    placed = transpile(ansatz.circuit(synthesis), coupling_map=coupling, **options)
    assert "swap" not in placed.count_ops()
    assert (
        placed.count_ops()["cz"]
        == transpile(ansatz.circuit(synthesis), **options).count_ops()["cz"]
    )
    assert placed.layout.routing_permutation() == list(range(placed.num_qubits))


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize(
    ("cities", "encoding", "synthesis", "coupling"),
    [
        (5, "binary", "fredkin", star_chain_coupling_map(8)),
        (5, "binary", "parity", CouplingMap.from_line(10)),
        (5, "binary", "parallel", ancilla_chain_coupling_map(8)),
        (4, "one_hot", "givens", CouplingMap.from_line(9)),
    ],
)
def test_routed_circuits_give_the_same_tours_and_energy(
    level, cities, encoding, synthesis, coupling
):
    ansatz = ParametrizedAnsatz(random_tsp(cities), encoding=encoding)
    manager = generate_preset_pass_manager(
        level, basis_gates=BASIS, coupling_map=coupling, seed_transpiler=1
    )
    routed, angles = manager.run(ansatz.circuit(synthesis)), random_angles(ansatz)
    state = Statevector(routed.assign_parameters(angles))
    found = ansatz.decode(state.probabilities_dict(decimals=14), layout=routed)
    assert found.probabilities == pytest.approx(exact_distribution(ansatz, angles))
    operator = ansatz.cost_operator(synthesis).apply_layout(routed.layout)
    assert state.expectation_value(operator) == pytest.approx(exact_mean(ansatz, angles))


def test_the_plugin_serves_every_gate_of_an_ansatz():
    circuit = ParametrizedAnsatz(random_tsp(9)).circuit()
    done = transpile(circuit, basis_gates=BASIS, hls_config=HLSConfig(swap_evolution=["parity"]))
    assert done.count_ops()["cz"] == 638


@pytest.mark.parametrize("trip", [through_qpy, through_qasm2, through_qasm3])
def test_bound_round_trips(trip):
    ansatz = ParametrizedAnsatz(random_tsp(5))
    circuit = ansatz.circuit().assign_parameters(random_angles(ansatz))
    assert Statevector(trip(circuit)).equiv(Statevector(circuit))


@pytest.mark.parametrize("trip", [through_qpy, lambda circuit: qasm3.loads(to_openqasm3(circuit))])
def test_more_than_ten_angles_keep_their_order(trip):
    circuit = trip(ParametrizedAnsatz(random_tsp(7), "bubble_sort").circuit())
    assert [step.params[0] for step in circuit if step.params] == list(circuit.parameters)
    assert circuit.num_parameters == 15


def test_aer_binds_the_angle_of_a_controlled_gate():
    ansatz = ParametrizedAnsatz(random_tsp(4))
    plain, angles = ansatz.circuit(), random_angles(ansatz)
    circuit = type(plain)(8)
    circuit.x(7)
    for step in plain:
        circuit.append(
            step.operation.control(), [7, *(plain.find_bit(q).index for q in step.qubits)]
        )
    native = transpile(circuit, aer.EstimatorV2()._backend, optimization_level=0)
    pub = (native, ansatz.cost_operator().apply_layout(range(7), 8), angles)
    found = aer.EstimatorV2().run([pub]).result()[0].data.evs
    assert found == pytest.approx(exact_mean(ansatz, angles))


@pytest.mark.parametrize("estimator", [StatevectorEstimator, aer.EstimatorV2])
@pytest.mark.parametrize("coupling", [None, CouplingMap.from_line(8)])
def test_vqe(estimator, coupling):
    ansatz, manager = ParametrizedAnsatz(random_tsp(4)), None
    if coupling is not None:
        manager = generate_preset_pass_manager(
            1, basis_gates=BASIS, coupling_map=coupling, seed_transpiler=1
        )
    circuit = ansatz.circuit(flatten=estimator is aer.EstimatorV2 and manager is None)
    start = ansatz.initial_point(seed=1)
    vqe = VQE(estimator(), circuit, COBYLA(15), initial_point=start, transpiler=manager)
    result = vqe.compute_minimum_eigenvalue(ansatz.cost_operator())
    assert result.eigenvalue == pytest.approx(exact_mean(ansatz, result.optimal_point))
    assert result.eigenvalue < exact_mean(ansatz, start)


@pytest.mark.parametrize("sampler", [StatevectorSampler, aer.SamplerV2])
@pytest.mark.parametrize("coupling", [None, CouplingMap.from_line(8)])
def test_sampling_vqe(sampler, coupling):
    ansatz = ParametrizedAnsatz(random_tsp(4))
    circuit = transpile(
        ansatz.circuit(), basis_gates=BASIS, coupling_map=coupling, seed_transpiler=1
    )
    operator = ansatz.cost_operator().apply_layout(circuit.layout)
    vqe = SamplingVQE(sampler(seed=1), circuit, COBYLA(6), initial_point=ansatz.initial_point())
    result = vqe.compute_minimum_eigenvalue(operator)
    assert ansatz.decode(result.eigenstate, layout=circuit).infeasible == 0
    (tour,) = ansatz.decode({result.best_measurement["state"]: 1}, layout=circuit).probabilities
    assert ansatz.problem.cost(tour) == pytest.approx(result.best_measurement["value"])


@pytest.mark.parametrize(
    "make",
    [
        lambda: gradients.ParamShiftEstimatorGradient(StatevectorEstimator()),
        lambda: gradients.ParamShiftEstimatorGradient(aer.EstimatorV2()),
        lambda: gradients.LinCombEstimatorGradient(StatevectorEstimator()),
        gradients.ReverseEstimatorGradient,
    ],
)
def test_gradients_tell_two_sequences_apart(make):
    gradient = make()
    for sequence in ("bubble_sort", "binary_insertion"):
        ansatz = ParametrizedAnsatz(random_tsp(4), sequence)
        angles, shifts = random_angles(ansatz), np.pi / 4 * np.eye(3)
        expected = [exact_mean(ansatz, angles + s) - exact_mean(ansatz, angles - s) for s in shifts]
        job = gradient.run([ansatz.circuit()], [ansatz.cost_operator()], [angles])
        assert np.allclose(job.result().gradients[0], expected)


def test_vqe_with_a_gradient_finds_a_basis_state():
    ansatz, estimator = ParametrizedAnsatz(random_tsp(4)), aer.EstimatorV2()
    options = {"gradient": gradients.ParamShiftEstimatorGradient(estimator)}
    circuit, start = ansatz.circuit(flatten=True), ansatz.initial_point()
    vqe = VQE(estimator, circuit, L_BFGS_B(), initial_point=start, **options)
    result = vqe.compute_minimum_eigenvalue(ansatz.cost_operator())
    assert SubspaceSimulator(ansatz).probabilities(result.optimal_point).max() > 0.999
