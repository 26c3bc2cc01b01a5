"""Costs with enough structure for a compact Pauli operator."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._checks import Booleans, Floats, Integers


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """The cost Σ flows[s, t]·distances[x_s, x_t] + Σ linear[s, x_s] + constant.

    Here x_s is the item in slot s. The first sum runs over all s and t, the diagonal included.

    Args:
        flows: Shape (slots, slots).
        distances: Shape (items, items).
        linear: Shape (slots, items), or None for no such term.
        constant: Added to every cost.
    """

    flows: Floats
    distances: Floats
    linear: Floats | None = None
    constant: float = 0.0

    def slot_terms(self) -> Floats:
        """Return the terms that depend on one slot, with shape (slots, items)."""
        own = np.outer(np.diag(self.flows), np.diag(self.distances)).astype(float)
        return own if self.linear is None else own + self.linear

    def coupled_slots(self) -> Integers:
        """Return the pairs s < t that share a term, one a row."""
        coupled = np.asarray(self.flows) != 0
        return np.argwhere(np.triu(coupled | coupled.T, 1))

    def pair_terms(self) -> Iterator[tuple[int, int, Floats]]:
        """Yield s, t and the table over (x_s, x_t) for each of :meth:`coupled_slots`."""
        flows, distances = np.asarray(self.flows, float), np.asarray(self.distances, float)
        for s, t in self.coupled_slots().tolist():
            yield s, t, flows[s, t] * distances + flows[t, s] * distances.T

    def evaluate(self, arrangements: Integers) -> Floats:
        """Return the cost of each row."""
        items = np.ascontiguousarray(arrangements.T, dtype=np.intp)
        total = np.full(len(arrangements), float(self.constant))
        for column, terms in zip(items, self.slot_terms(), strict=True):
            if terms.any():
                total += terms[column]
        for s, t, table in self.pair_terms():
            total += table.ravel()[items[s] * len(table) + items[t]]
        return total


@dataclass(frozen=True, eq=False)
class ParityForm:
    """The cost Σ_k coefficients[k]·(−1)^(number of set bits in masks[k]) of a bit string."""

    masks: Booleans
    coefficients: Floats

    def evaluate(self, arrangements: Integers) -> Floats:
        """Return the cost of each row of bits."""
        bits = np.ascontiguousarray(arrangements.T, dtype=bool)
        total = np.zeros(len(arrangements))
        for mask, coefficient in zip(self.masks, self.coefficients, strict=True):
            total += np.where(np.logical_xor.reduce(bits[mask]), -coefficient, coefficient)
        return total


CostForm = QuadraticForm | ParityForm
