"""The maps that a generating sequence is made of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Integers, indices, permutation

Pairs = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class SlotSwap:
    """Exchange the items of disjoint pairs of slots, such as ``SlotSwap([(0, 2), (1, 3)])``.

    Raises:
        ValueError: If there is no pair, or a slot occurs twice.
    """

    pairs: Pairs

    def __init__(self, pairs: Iterable[Iterable[int]]) -> None:
        checked = [indices(pair, "a swap pair") for pair in pairs]
        if not checked or any(len(pair) != 2 for pair in checked):
            raise ValueError(f"a swap needs one or more pairs such as [(0, 1)], not {checked}")
        _distinct([slot for pair in checked for slot in pair], f"the swap pairs {checked} overlap")
        object.__setattr__(self, "pairs", tuple(sorted((min(p), max(p)) for p in checked)))

    @cached_property
    def slots(self) -> tuple[int, ...]:
        """The slots that take part, pair by pair."""
        return tuple(slot for pair in self.pairs for slot in pair)

    def apply(self, arrangements: Integers) -> Integers:
        """Return the images of ``arrangements``, whose last axis runs over the slots."""
        images = arrangements.copy()
        for a, b in self.pairs:
            images[..., a], images[..., b] = arrangements[..., b], arrangements[..., a]
        return images

    def on(self, slots: Sequence[int]) -> SlotSwap:
        """Return the same map with slot ``s`` moved to ``slots[s]``."""
        return SlotSwap((slots[a], slots[b]) for a, b in self.pairs)


@dataclass(frozen=True)
class BitFlip:
    """Flip the given slots together. Each of them holds one bit."""

    slots: tuple[int, ...]

    def __init__(self, slots: Iterable[int]) -> None:
        object.__setattr__(self, "slots", _bit_slots(slots, "a bit flip"))

    def apply(self, arrangements: Integers) -> Integers:
        """Return the images of ``arrangements``, whose last axis runs over the slots."""
        images = arrangements.copy()
        images[..., list(self.slots)] ^= 1
        return images

    def on(self, slots: Sequence[int]) -> BitFlip:
        """Return the same map with slot ``s`` moved to ``slots[s]``."""
        return BitFlip(slots[slot] for slot in self.slots)


@dataclass(frozen=True)
class ReversibleMap:
    """A classical reversible gate on slots that hold one bit each, given by its truth table.

    Args:
        slots: The bits it acts on, least significant first.
        table: ``table[x]`` is the image of the number ``x`` that those bits spell.
        gate: A Qiskit gate with exactly this action, for circuits. Without one, a gate is
            synthesised from the table.
    """

    slots: tuple[int, ...]
    table: tuple[int, ...] = field(repr=False)
    gate: Any = field(default=None, compare=False, repr=False)

    def __init__(self, slots: Iterable[int], table: Iterable[int], gate: Any = None) -> None:
        bits = _bit_slots(slots, "a reversible map")
        object.__setattr__(self, "slots", bits)
        object.__setattr__(self, "table", permutation(table, 2 ** len(bits), "the truth table"))
        object.__setattr__(self, "gate", gate)

    @cached_property
    def _lookup(self) -> Integers:
        return np.array(self.table)

    def unreturned_input(self) -> int | None:
        """Return an input that two applications do not restore, or None for an involution."""
        wrong = np.flatnonzero(self._lookup[self._lookup] != np.arange(len(self.table)))
        return int(wrong[0]) if wrong.size else None

    def apply(self, arrangements: Integers) -> Integers:
        """Return the images of ``arrangements``, whose last axis runs over the slots."""
        shifts = np.arange(len(self.slots))
        outputs = self._lookup[arrangements[..., list(self.slots)] @ (1 << shifts)]
        images = arrangements.copy()
        images[..., list(self.slots)] = outputs[..., None] >> shifts & 1
        return images

    def on(self, slots: Sequence[int]) -> ReversibleMap:
        """Return the same map with slot ``s`` moved to ``slots[s]``."""
        return ReversibleMap((slots[slot] for slot in self.slots), self.table, self.gate)


Involution = SlotSwap | BitFlip | ReversibleMap


def only_swaps(elements: Iterable[Involution]) -> bool:
    """Return whether every element merely exchanges slots."""
    return all(isinstance(element, SlotSwap) for element in elements)


def _bit_slots(slots: Iterable[int], what: str) -> tuple[int, ...]:
    checked = indices(slots, f"the slots of {what}")
    if not checked:
        raise ValueError(f"{what} needs at least one slot")
    _distinct(checked, f"the slots {checked} of {what} repeat")
    return checked


def _distinct(slots: Sequence[int], fault: str) -> None:
    if len(set(slots)) != len(slots):
        twice = next(slot for slot in slots if slots.count(slot) > 1)
        raise ValueError(f"{fault}: {twice} occurs twice; use each slot at most once")
