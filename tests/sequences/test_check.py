import dataclasses
import itertools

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
    check_sequence,
    waksman_sequence,
)

from ..reference import swapped

CX = [0, 3, 2, 1]


def image(element, items):
    return tuple(element.apply(np.array(items)).tolist())


def reached_by(elements, start):
    reached = {tuple(start)}
    for element in elements:
        reached |= {image(element, items) for items in reached}
    return reached


def slots(count):
    return st.permutations(range(4)).map(lambda order: order[:count])


swaps = st.one_of(slots(2), slots(4)).map(lambda s: SlotSwap(zip(s[::2], s[1::2], strict=True)))
elements = st.one_of(
    swaps,
    st.integers(1, 3).flatmap(slots).map(BitFlip),
    slots(2).map(lambda s: ReversibleMap(s, CX)),
)
bits = st.tuples(*[st.integers(0, 1)] * 4)


@pytest.mark.parametrize(
    "build", [binary_insertion_sequence, bubble_sort_sequence, waksman_sequence]
)
@pytest.mark.parametrize("start", [range(6), (2, 0, 2, 300, 0), "0100110", (0,)])
def test_named_sequences_pass(build, start):
    report = check_sequence(build(len(start)), start)
    assert report
    assert (report.involutory, report.keeps_feasible, report.exhaustive) == (True, True, True)
    assert (report.counterexample, report.element) == (None, None)
    with pytest.raises(dataclasses.FrozenInstanceError):
        report.exhaustive = False


@given(st.lists(swaps, max_size=9), st.tuples(*[st.integers(0, 3)] * 4))
def test_swaps_against_all_reorderings(sequence, start):
    missed = set(itertools.permutations(start)) - reached_by(sequence, start)
    report = check_sequence([swap.pairs for swap in sequence], start)
    assert report.exhaustive is (not missed)
    assert report.counterexample in (missed or {None})


@given(st.lists(elements, max_size=6), bits, st.booleans(), st.sets(bits, max_size=2))
def test_any_elements_against_a_given_set(sequence, start, as_predicate, extra):
    reached = reached_by(sequence, start)
    feasible = reached | extra
    report = check_sequence(sequence, start, feasible.__contains__ if as_predicate else feasible)
    assert report.keeps_feasible is all(image(h, x) in feasible for h in sequence for x in feasible)
    if report.keeps_feasible:
        assert report.counterexample in (feasible - reached or {None})
        assert bool(report) is (feasible == reached)
    else:
        assert report.counterexample in feasible
        assert image(sequence[report.element], report.counterexample) not in feasible
        assert report.exhaustive is None


@given(st.lists(elements, max_size=5), bits)
def test_other_elements_against_what_they_generate(others, start):
    sequence = [*others, BitFlip([0, 1])]
    missed = reached_by(sequence * 16, start) - reached_by(sequence, start)
    assert check_sequence(sequence, start).counterexample in (missed or {None})


def test_non_involutions_are_reported():
    cycle = ReversibleMap([2, 0], [1, 2, 0, 3])
    report = check_sequence([[(0, 1)], cycle], "000")
    assert (report.involutory, report.keeps_feasible, report.element) == (False, None, 1)
    assert image(cycle, image(cycle, report.counterexample)) != report.counterexample
    assert not report

    pairs = [(0, 1), (1, 2)]
    for start in [(5, 6, 7), (1, 1, 1)]:
        report = check_sequence([pairs], start)
        assert swapped(report.counterexample, pairs * 2) != report.counterexample
        assert "element 0 is not an involution" in str(report)


def test_faulty_sorting_network():
    network = [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)]
    assert check_sequence(GeneratingSequence.from_sorting_network(4, network), range(4))
    report = check_sequence(GeneratingSequence.from_sorting_network(4, network[:-1]), range(4))
    assert f"only 16 of the 24 reorderings of the start, and not {report.counterexample}" in str(
        report
    )


def test_joined_groups_need_their_own_feasible_set():
    joined = GeneratingSequence.join(waksman_sequence(3), bubble_sort_sequence(2))
    assert not check_sequence(joined, range(5))
    assert (
        "all the 12 feasible" in check_sequence(joined, range(5), lambda x: max(x[:3]) < 3).reason
    )


def test_predicate_on_many_bits_is_asked_about_reorderings():
    start = (1, 1) + (0,) * 28
    report = check_sequence(binary_insertion_sequence(30), start, lambda x: sum(x) == 2)
    assert "all the 435 feasible arrangements among the reorderings" in report.reason


def test_strings_are_in_qiskit_order():
    assert check_sequence([[(0, 1)]], "001", [(1, 0, 0), "010"])


@pytest.mark.parametrize("feasible", [None, lambda x: True])
def test_too_large_is_refused(feasible):
    with pytest.raises(TooLargeError, match="limited to 5,000,000"):
        check_sequence(waksman_sequence(40), range(40), feasible)
    with pytest.raises(TooLargeError, match="limited to 5,000,000"):
        check_sequence([BitFlip([slot]) for slot in range(40)], "0" * 40, feasible)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], "01", ["10"]), r"start \(1, 0\) .* is not feasible"),
        (([], "01", lambda x: False), "is not feasible"),
        (([], "012"), "not a bit string"),
        (([], ()), "is empty"),
        (("waksman", "01"), "GeneratingSequence or a list"),
        ((waksman_sequence(3), "0011"), "has 3 slots and the start 4"),
        (([], "01", ["01", "011"]), "has 3 slots"),
        (([], "01", 7), "a predicate or a collection"),
        (([[(0, 2)]], "01"), "element 0 uses slot 2"),
        (([BitFlip([2])], "01"), "element 0 uses slot 2"),
        (([(0, 1)], "01"), "element 0 must be"),
        (([BitFlip([0])], (0, 2)), "hold 0 or 1"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        check_sequence(*arguments)
