"""What the circuits, simulators and trainers need to know about a problem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Booleans, Floats, Integers, indices
from ..sequences._reach import item_type, reachable, row_keys
from ..sequences._sequence import GeneratingSequence
from ._forms import CostForm

Solution = tuple[Any, ...]


class Problem(ABC):
    """A minimisation over arrangements of items in slots.

    An *arrangement* is what the qubits hold: one small integer per slot. A *solution* is what the
    user sees. A subclass sets :attr:`start` and implements :meth:`cost`. Every reordering of
    ``start`` is then feasible and is its own solution; override more to change that.
    """

    start: tuple[int, ...]
    """One feasible arrangement. Items count from 0 and may repeat."""

    sequence: GeneratingSequence | None = None
    """The involutions that generate the feasible set, or None if it is every reordering."""

    @abstractmethod
    def cost(self, solution: Sequence[Any]) -> float:
        """Return the cost of a solution; ``inf`` if it breaks a constraint that is penalised."""

    @property
    def num_slots(self) -> int:
        """The length of an arrangement."""
        return len(self.start)

    @property
    def num_items(self) -> int:
        """The number of values that a slot can hold."""
        return max(2, max(self.start) + 1)

    def solution_of(self, arrangement: Sequence[int]) -> Solution:
        """Return the solution that a feasible arrangement stands for."""
        return tuple(int(item) for item in arrangement)

    def solutions_of(self, arrangements: Integers) -> Integers:
        """Return :meth:`solution_of` for each row, as rows of equal length."""
        rows = [self.solution_of(row) for row in arrangements.tolist()]
        return np.array(rows).reshape(len(rows), len(self.solution_of(self.start)))

    def arrangement_of(self, solution: Sequence[Any]) -> tuple[int, ...]:
        """Return an arrangement that stands for ``solution``.

        Raises:
            ValueError: If the solution is not feasible.
        """
        items = indices(solution, "the solution")
        if len(items) != self.num_slots or not self.contains(np.array([items]))[0]:
            raise ValueError(f"{items} is not a feasible solution; one that is: {self.start}")
        return items

    def contains(self, arrangements: Integers) -> Booleans:
        """Return for each row whether it is a feasible arrangement."""
        if self.sequence is None:
            return (np.sort(arrangements, axis=1) == np.sort(self.start)).all(axis=1)
        keys = row_keys(arrangements.astype(item_type(max(self.start))))
        found = np.searchsorted(self._reached_keys, keys).clip(max=len(self._reached_keys) - 1)
        return (self._reached_keys[found] == keys) & (arrangements < self.num_items).all(axis=1)

    @cached_property
    def _reached_keys(self) -> np.ndarray:
        return np.sort(row_keys(reachable(self.sequence or (), self.start)))

    def cost_form(self) -> CostForm | None:
        """Return :meth:`objective` as a :class:`QuadraticForm`, or None if it has no such form.

        With a form the problem has a cost operator, and is simulated with compiled code.
        """
        return None

    def objective(self, arrangements: Integers) -> Floats:
        """Return the finite value that training minimises, for each feasible row.

        It is the cost, with a finite penalty wherever the cost is infinite. Override it to
        vectorise a cost or to state such a penalty.
        """
        if (form := self.cost_form()) is not None:
            return form.evaluate(arrangements)
        costs = [self.cost(self.solution_of(row)) for row in arrangements.tolist()]
        return np.array(costs, dtype=float)

    def describe(self, solution: Sequence[Any]) -> str:
        """Return the solution as one line for a person."""
        return " ".join(str(entry) for entry in solution)

    def reframed(self, rng: np.random.Generator) -> tuple[Problem, Integers]:
        """Return a random equivalent view of the problem, for a restart of training.

        It is not used for a problem with a :attr:`sequence` of its own.

        Returns:
            A problem with the same solutions and costs, and the order in which to lay a sequence
            over its slots. The order is random here. A problem whose cost couples neighbouring
            slots should keep them together.
        """
        return self, rng.permutation(self.num_slots)

    def _arguments(self) -> dict[str, Any] | None:
        """Return the constructor's keywords for a saved result, or None if it holds code."""
        return None


def checked_objective(problem: Problem, arrangements: Integers) -> Floats:
    """Return ``problem.objective``, and name the solution if a value is not finite."""
    values = np.asarray(problem.objective(arrangements), dtype=float)
    if values.shape != (len(arrangements),):
        raise ValueError(
            f"the cost must be one number per solution, but {len(arrangements)} solutions gave "
            f"an array of shape {values.shape}"
        )
    if not np.isfinite(values).all():
        row = np.flatnonzero(~np.isfinite(values))[0]
        raise ValueError(
            f"the cost function returned {'NaN' if np.isnan(values[row]) else values[row]} for "
            f"{problem.solution_of(arrangements[row].tolist())}; return a finite number, "
            "with a finite penalty for unwanted solutions"
        )
    return values
