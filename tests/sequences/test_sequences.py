import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_exhaustive import (
    BitFlip,
    GeneratingSequence,
    ReversibleMap,
    SlotSwap,
    TooLargeError,
    binary_insertion_sequence,
    bubble_sort_sequence,
    odd_even_sequence,
    waksman_sequence,
)

from ..reference import swapped

BUILDERS = [bubble_sort_sequence, binary_insertion_sequence, waksman_sequence, odd_even_sequence]


def replay(sequence, bits, start):
    for element, bit in zip(sequence, bits, strict=True):
        start = swapped(start, element.pairs) if bit else tuple(start)
    return tuple(start)


def test_lengths_and_swap_counts_at_nine_cities():
    found = [(len(s), sum(len(e.pairs) for e in s)) for s in (build(8) for build in BUILDERS)]
    assert found == [(28, 28), (17, 28), (17, 17), (28, 28)]


def test_elements_are_in_the_documented_order():
    assert [e.slots for e in bubble_sort_sequence(3)] == [(0, 1), (1, 2), (0, 1)]
    assert [e.pairs for e in binary_insertion_sequence(4)] == [
        ((2, 3),),
        ((1, 2),),
        ((1, 3),),
        ((0, 1),),
        ((0, 2), (1, 3)),
    ]
    assert [e.slots for e in waksman_sequence(4)] == [(0, 1), (2, 3), (0, 2), (1, 3), (0, 1)]


@pytest.mark.parametrize("build", BUILDERS)
@pytest.mark.parametrize("n", range(1, 8))
def test_every_permutation_is_factored(build, n):
    sequence = build(n)
    for target in itertools.permutations(range(n)):
        assert replay(sequence, sequence.factor(target), range(n)) == target


@pytest.mark.parametrize("build", BUILDERS)
@pytest.mark.parametrize("n", [200, 201])
def test_factoring_is_polynomial(build, n):
    rng = np.random.default_rng(n)
    start, target = (tuple(rng.permutation(n).tolist()) for _ in range(2))
    assert replay(build(n), build(n).factor(target, start), start) == target


@given(st.sampled_from(BUILDERS), st.lists(st.integers(0, 4), min_size=1, max_size=14), st.data())
def test_repeated_items_are_reached_without_the_idle_elements(build, start, draw):
    target = tuple(draw.draw(st.permutations(start)))
    sequence = build(len(start)).without_idle(start)
    assert replay(sequence, sequence.factor(target, start), start) == target


@given(st.sampled_from(BUILDERS), st.lists(st.integers(0, 2), min_size=2, max_size=7))
def test_exactly_the_idle_elements_are_dropped(build, start):
    reached, active = {tuple(start)}, []
    for element in build(len(start)):
        if any(swapped(x, element.pairs) != x for x in reached):
            active.append(element)
        reached |= {swapped(x, element.pairs) for x in reached}
    assert list(build(len(start)).without_idle(start)) == active


def test_sorting_network_with_descending_comparators():
    bitonic = [(0, 1), (3, 2), (0, 2), (1, 3), (0, 1), (2, 3)]
    sequence = GeneratingSequence.from_sorting_network(4, bitonic)
    for target in itertools.permutations(range(4)):
        assert replay(sequence, sequence.factor(target), range(4)) == target


def test_joined_groups_stay_apart():
    joined = GeneratingSequence.join(waksman_sequence(3), bubble_sort_sequence(2))
    reached = {joined.apply(bits) for bits in itertools.product((0, 1), repeat=len(joined))}
    assert len(reached) == math.factorial(3) * 2
    assert all(joined.apply(joined.factor(target)) == target for target in reached)
    with pytest.raises(ValueError, match="does not reach"):
        joined.factor((3, 1, 2, 0, 4))


def test_own_elements_are_factored_by_search():
    cx = ReversibleMap([0, 1], [0, 3, 2, 1])
    sequence = GeneratingSequence(3, [cx, BitFlip([0]), cx, [(1, 2)]]).without_idle((0, 0, 0))
    assert len(sequence) == 3
    assert sequence.factor((1, 0, 1), (0, 0, 0)) == (1, 1, 1)
    with pytest.raises(ValueError, match="does not reach"):
        sequence.factor((1, 1, 1), (0, 0, 0))


def test_sequences_compare_and_pickle():
    sequence = waksman_sequence(5).on([4, 2, 0, 1, 3])
    copy = pickle.loads(pickle.dumps(sequence))
    assert copy == sequence != waksman_sequence(5)
    assert copy.factor((4, 3, 2, 1, 0)) == sequence.factor((4, 3, 2, 1, 0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SlotSwap([(0, 1), (1, 2)]), "overlap"),
        (lambda: SlotSwap([(0, 1, 2)]), "pairs such as"),
        (lambda: GeneratingSequence(2, [[(0, 2)]]), "slot 2"),
        (lambda: GeneratingSequence(2, [ReversibleMap([0, 1], [1, 2, 3, 0])]), "not an involution"),
        (lambda: bubble_sort_sequence(0), "at least 1"),
        (lambda: bubble_sort_sequence(2.5), "whole number"),
        (lambda: bubble_sort_sequence(3).factor((0, 1)), "3 items"),
        (lambda: bubble_sort_sequence(3).factor((0, 1, 1)), "does not reach"),
        (lambda: bubble_sort_sequence(3).apply((0, 2, 1)), "0 or 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_enormous_sequence_is_refused():
    with pytest.raises(TooLargeError, match="GB"):
        bubble_sort_sequence(10**7)
