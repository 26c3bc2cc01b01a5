"""Compiled loops of the path sampler; see ``_stages`` for the notation.

An arrangement is stored as the slot of each label. The first ``base`` stages are looked up in
their small state vector ``table``.
"""

from __future__ import annotations

import numpy as np

from .._checks import Complexes, Floats, Integers
from ._compiled import kernel
from ._stages import index_of


@kernel
def amplitude(
    undo: Integers,
    weights: Complexes,
    base: int,
    table: Complexes,
    stage: int,
    stack: Integers,
    stages: Integers,
    factors: Complexes,
    stop: Integers,
) -> complex:
    """Return the amplitude of ``stack[0]`` after ``stage``, by walking its paths backwards."""
    total, top = 0j, 0
    stages[0], factors[0] = stage, 1
    while top >= 0 and not stop[0]:
        m, factor, slots = stages[top], factors[top], stack[top]
        if m == base:
            total += factor * table[index_of(undo, base, slots)]
            top -= 1
            continue
        p = slots[m - 1]
        straight, forked = weights[m, p, 0], weights[m, p, 1]
        stages[top], factors[top] = m - 1, factor * straight
        if forked != 0:
            branch = top + (straight != 0)
            for item in range(1, m - 1):
                slot = slots[item]
                slots[item] = undo[m, p, 0, slot]
                stack[branch, item] = undo[m, p, 1, slot]
            top = branch
            stages[top], factors[top] = m - 1, factor * forked
        elif straight != 0:
            for item in range(1, m - 1):
                slots[item] = undo[m, p, 0, slots[item]]
        else:
            top -= 1
    return total


@kernel
def sample(
    undo: Integers,
    redo: Integers,
    weights: Complexes,
    base: int,
    table: Complexes,
    known: Complexes,
    uniforms: Floats,
    rows: Integers,
    stop: Integers,
) -> None:
    """Carry each row, the slots after stage ``base`` with amplitude ``known``, to the end."""
    n = rows.shape[1]
    stack = np.zeros((n, n), dtype=np.uint8)
    stages, factors = np.zeros(n, dtype=np.int64), np.zeros(n, dtype=np.complex128)
    for shot in range(len(rows)):
        slots, own = rows[shot], known[shot]
        for m in range(base + 1, n + 1):
            # The chance of ending in p does not depend on y: interference only mixes partners.
            p, left, chance = 0, uniforms[shot, m - 1], 0.0
            for slot in range(m):
                straight, forked = weights[m, slot, 0], weights[m, slot, 1]
                mass = straight.real**2 + straight.imag**2 + forked.real**2 + forked.imag**2
                if mass > 0:
                    p, chance, left = slot, mass, left - mass
                    if left < 0:
                        break
            straight, forked = weights[m, p, 0], weights[m, p, 1]
            fork = int(straight == 0)
            if forked == 0 or straight == 0:
                own *= straight + forked
            else:
                for item in range(m - 1):
                    stack[0, item] = undo[m, p, 1, redo[m, p, 0, slots[item]]]
                other = amplitude(undo, weights, base, table, m - 1, stack, stages, factors, stop)
                stay, move = straight * own + forked * other, straight * other + forked * own
                staying, moving = stay.real**2 + stay.imag**2, move.real**2 + move.imag**2
                # What is left of the uniform number is again uniform, within this p's chance.
                fork = int((left + chance) * (staying + moving) >= chance * staying and moving > 0)
                own = move if fork else stay
            for item in range(m - 1):
                slots[item] = redo[m, p, fork, slots[item]]
            slots[m - 1] = p
