import copy
import io
import pickle

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CCXGate, HGate, PauliGate, SGate, SwapGate, UnitaryGate
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler.passes import HLSConfig
from scipy.linalg import block_diag, expm

from qiskit_exhaustive import (
    AdjacentSwapGate,
    InvolutionEvolutionGate,
    OneHotSwapEvolutionGate,
    ParitySynthesis,
    RegisterSwapGate,
    StrideSwapGate,
    TooLargeError,
)


def reflection(seed):
    basis = random_unitary(4, seed=seed).data
    return UnitaryGate(basis @ np.diag([1, -1, -1, 1]) @ basis.conj().T)


def circuit_of(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def unrolled(gate_or_circuit):
    """The matrix of the definition, which does not go through ``__array__``."""
    is_circuit = isinstance(gate_or_circuit, QuantumCircuit)
    circuit = gate_or_circuit if is_circuit else circuit_of(gate_or_circuit)
    options = {"optimization_level": 0, "qubits_initially_zero": False}
    return Operator(transpile(circuit, basis_gates=["u", "cx"], **options)).data


def cz_count(gate, **options):
    done = transpile(
        circuit_of(gate), basis_gates=["cz", "rz", "sx"], optimization_level=3, **options
    )
    return done.count_ops()["cz"]


THREE_PAIRS = RegisterSwapGate([(0, 1)], register_size=3)
EVOLUTIONS = {
    "fredkin": lambda t: InvolutionEvolutionGate(AdjacentSwapGate(1, 3, 2), t),
    "parity": lambda t: InvolutionEvolutionGate(THREE_PAIRS, t, "parity"),
    "parallel": lambda t: InvolutionEvolutionGate(THREE_PAIRS, t, "parallel"),
    "one_hot": lambda t: OneHotSwapEvolutionGate(3, t),
    "toffoli": lambda t: InvolutionEvolutionGate(CCXGate(), t),
}
each_evolution = pytest.mark.parametrize("make", EVOLUTIONS.values(), ids=EVOLUTIONS)


@pytest.mark.parametrize(
    ("gate", "pairs"),
    [
        (AdjacentSwapGate(1, 3, 2), [(1, 2), (4, 5)]),
        (AdjacentSwapGate(1, 3, 2, "row_major"), [(2, 4), (3, 5)]),
        (StrideSwapGate(1, 5), [(0, 2), (1, 3)]),
        (StrideSwapGate(2, 7, offset=1), [(1, 5), (2, 6)]),
        (RegisterSwapGate([(2, 0)], register_size=2), [(0, 2), (3, 5)]),
    ],
)
def test_swap_gates_are_products_of_swaps(gate, pairs):
    expected = QuantumCircuit(gate.num_qubits)
    for pair in pairs:
        expected.swap(*pair)
    matrix = Operator(expected).data
    assert np.allclose(gate.to_matrix(), matrix)
    assert np.allclose(unrolled(gate), matrix)
    assert gate.inverse(annotated=True) == gate == pickle.loads(pickle.dumps(gate))


@pytest.mark.parametrize("exponent", [-1, 0, 2, 3, 0.5, -0.3])
def test_swap_powers(exponent):
    matrix = THREE_PAIRS.to_matrix()
    expected = expm(0.5j * np.pi * exponent * (np.eye(len(matrix)) - matrix))
    assert np.allclose(unrolled(THREE_PAIRS.power(exponent)), expected)
    assert np.allclose(THREE_PAIRS.power(exponent).to_matrix(), expected)
    unbound = circuit_of(THREE_PAIRS.power(Parameter("t")))
    assert np.allclose(unrolled(unbound.assign_parameters([exponent])), expected)


@pytest.mark.parametrize(
    "involution",
    [AdjacentSwapGate(0, 3, 2), SwapGate(), HGate(), CCXGate(), PauliGate("XY"), reflection(3)],
)
@pytest.mark.parametrize("synthesis", ["fredkin", "parity"])
def test_evolution_runs_backwards_with_a_raised_ancilla(involution, synthesis):
    matrix = Operator(involution).data
    expected = block_diag(expm(-0.7j * matrix), expm(0.7j * matrix))
    gate = InvolutionEvolutionGate(involution, 0.7, synthesis)
    assert np.allclose(gate.to_matrix(), expected)
    assert np.allclose(unrolled(gate), expected)


def test_definition_is_the_papers_circuit():
    names = [i.name for i in InvolutionEvolutionGate(AdjacentSwapGate(0, 2, 2), 0.1).definition]
    assert names == ["h", "cswap", "cswap", "rx", "cswap", "cswap", "h"]


@each_evolution
def test_definition_matches_matrix(make):
    assert np.allclose(unrolled(make(0.4)), make(0.4).to_matrix())


@each_evolution
@pytest.mark.parametrize("defined_first", [False, True])
def test_binding_inverse_and_power(make, defined_first):
    gate = make(Parameter("t"))
    if defined_first:
        assert gate.definition.num_parameters == 1
    for derived, factor in [(gate, 1), (gate.inverse(annotated=True), -1), (gate.power(2.5), 2.5)]:
        bound = circuit_of(derived).assign_parameters([0.3])
        assert np.allclose(unrolled(bound), make(0.3 * factor).to_matrix())
        assert bound.data[0].operation == make(0.3 * factor)
    assert gate.is_parameterized()


@pytest.mark.parametrize(
    "make", [*EVOLUTIONS.values(), lambda _: StrideSwapGate(1, 4), StrideSwapGate(1, 4).power]
)
@pytest.mark.parametrize(("controls", "state"), [(1, None), (2, 1)])
def test_control(make, controls, state):
    on = np.diag(np.arange(2**controls) == (2**controls - 1 if state is None else state))
    base = make(0.3).to_matrix()
    expected = np.kron(base, on) + np.kron(np.eye(len(base)), np.eye(len(on)) - on)
    gate = make(Parameter("t")).control(controls, ctrl_state=state)
    values = [0.3] * len(gate.params)
    assert np.allclose(unrolled(circuit_of(gate).assign_parameters(values)), expected)
    inverse = circuit_of(gate.inverse()).assign_parameters(values)
    assert np.allclose(unrolled(inverse), expected.conj().T)


def test_control_of_a_controlled_gate():
    gate = InvolutionEvolutionGate(SwapGate(), 0.3)
    twice = gate.control(1, ctrl_state=0).control(1)
    assert np.allclose(unrolled(twice), unrolled(gate.control(2, ctrl_state=1)))


def test_only_the_rotation_is_controlled():
    gate = InvolutionEvolutionGate(SwapGate(), Parameter("t"))
    assert cz_count(gate.control()) <= cz_count(gate) + 3
    assert not {"crx", "cry", "crz", "cp"} & set(gate.control().definition.count_ops())


@pytest.mark.parametrize("k", [1, 3, 5])
def test_gate_counts(k):
    swap, t = RegisterSwapGate([(0, 1)], register_size=k), Parameter("t")
    assert InvolutionEvolutionGate(swap, t, "parity").definition.count_ops()["cx"] == 8 * k - 2
    assert OneHotSwapEvolutionGate(k, t).definition.count_ops()["cx"] == 6 * k - 2


def test_plugin_is_selected_by_name_or_instance():
    plain = InvolutionEvolutionGate(THREE_PAIRS, Parameter("t"))
    assert cz_count(plain, hls_config=HLSConfig(swap_evolution=["parity"])) == 22 < cz_count(plain)
    wide = InvolutionEvolutionGate(AdjacentSwapGate(1, 3, 3), Parameter("t"))
    assert cz_count(wide, hls_config=HLSConfig(**{wide.name: [ParitySynthesis()]})) == 22


def test_the_name_determines_the_gate():
    involutions = [AdjacentSwapGate(0, 3), AdjacentSwapGate(1, 3), reflection(1), reflection(2)]
    gates = [InvolutionEvolutionGate(involution, 0.1) for involution in involutions]
    assert len({gate.name for gate in gates}) == 4
    assert gates[0] != gates[1]
    assert gates[2] == InvolutionEvolutionGate(reflection(1), 0.1) != gates[2].inverse()


@each_evolution
def test_copy_and_pickle(make):
    gate = make(Parameter("t"))
    assert gate == gate.copy() == copy.deepcopy(gate) == pickle.loads(pickle.dumps(gate))


def test_drawing_names_the_registers():
    text = str(circuit_of(EVOLUTIONS["fredkin"](Parameter("t"))).draw("text"))
    assert "swap (1 2)" in text


def through_qpy(circuit):
    buffer = io.BytesIO()
    qpy.dump(circuit, buffer)
    return qpy.load(io.BytesIO(buffer.getvalue()))[0]


def through_qasm2(circuit):
    return qasm2.loads(qasm2.dumps(circuit), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def through_qasm3(circuit):
    return qasm3.loads(qasm3.dumps(circuit))


@each_evolution
@pytest.mark.parametrize("trip", [through_qpy, through_qasm2, through_qasm3])
def test_round_trips_with_expressions(make, trip):
    t = Parameter("t")
    gates = [make(t), make(2 * t + 0.1), make(t).inverse().power(0.3), make(0.2), make(0.9)]
    gates += [make(3 * t).control(), make(-t).control(ctrl_state=0), StrideSwapGate(1, 3)]
    gates += [AdjacentSwapGate(0, 3).control(), AdjacentSwapGate(1, 3).power(t / 2)]
    gates += [AdjacentSwapGate(0).power(2 * t).control(), InvolutionEvolutionGate(reflection(1), t)]
    circuit = QuantumCircuit(gates[0].num_qubits + 1)
    for gate in gates:
        circuit.append(gate, range(gate.num_qubits))
    bound = circuit.assign_parameters([0.37])
    results = [trip(bound)]
    if trip is not through_qasm2:
        results.append(trip(circuit).assign_parameters([0.37]))
    for result in results:
        assert Operator(unrolled(result)).equiv(unrolled(bound))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RegisterSwapGate([(0, 1), (1, 2)]), "overlap"),
        (lambda: AdjacentSwapGate(2, 3), "at least 4"),
        (lambda: StrideSwapGate(2, 4), "at least 5"),
        (lambda: AdjacentSwapGate(0, layout="diagonal"), "column_major"),
        (lambda: InvolutionEvolutionGate(SGate(), 0.1), "'s' is not an involution"),
        (lambda: InvolutionEvolutionGate(SwapGate(), np.nan), "NaN"),
        (lambda: InvolutionEvolutionGate(SwapGate(), 0.1, "best"), "unknown synthesis"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_huge_matrix_is_refused():
    with pytest.raises(TooLargeError, match="GB"):
        np.asarray(AdjacentSwapGate(0, 8, 3))
