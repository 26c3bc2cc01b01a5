"""One call from an ansatz to the best native circuit that a search finds."""

from __future__ import annotations

import math
from collections.abc import Iterable

from qiskit import transpile

from .._checks import choice, integer
from ._compiled import Ansatz, CompiledAnsatz, with_measurements
from ._device import Backend, Device

__all__ = ["CompiledAnsatz", "compile_ansatz"]


def compile_ansatz(
    ansatz: Ansatz,
    backend: Backend,
    *,
    syntheses: Iterable[str] | None = None,
    trials: int = 4,
    seed: int = 0,
) -> CompiledAnsatz:
    """Compile ``ansatz`` to the native gates of a device."""
    device, found = Device.of(backend), []
    for name in ansatz.syntheses if syntheses is None else syntheses:
        circuit = ansatz.circuit(choice(name, ansatz.syntheses, "synthesis"), flatten=True)
        if circuit.num_qubits > device.capacity:
            continue
        for trial in range(integer(trials, "trials", 1)):
            native = transpile(
                circuit,
                target=device.target(circuit.num_qubits),
                initial_layout=list(range(circuit.num_qubits)) if device.couplers is None else None,
                optimization_level=2,
                seed_transpiler=seed + trial,
            )
            measured = with_measurements(native)
            log = device.log_fidelity(measured)
            fidelity = None if log is None else math.exp(log)
            found.append(CompiledAnsatz(ansatz, native, measured, name, fidelity, ansatz))
    if not found:
        raise ValueError(f"{device.name} has {device.capacity} usable qubits, which is too few")
    return min(found, key=lambda c: (-(c.estimated_fidelity or 0), c.two_qubit_count))
