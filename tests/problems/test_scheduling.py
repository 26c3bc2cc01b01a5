import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_exhaustive import SingleMachineScheduling, brute_force


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9)), min_size=2, max_size=6))
def test_ordering_by_duration_over_weight_is_optimal(jobs):
    problem = SingleMachineScheduling(*zip(*jobs, strict=True))
    order = sorted(range(len(jobs)), key=lambda job: jobs[job][0] / jobs[job][1])
    assert brute_force(problem)[1] == problem.cost(order)


def test_completion_times_are_by_job():
    problem = SingleMachineScheduling([3, 1, 5], due_dates=[9, 2, 4], names=["cut", "dry", "sew"])
    assert problem.completion_times((2, 0, 1)).tolist() == [8, 9, 5]
    assert problem.cost((2, 0, 1)) == 0 + 7 + 1
    assert problem.describe((2, 0, 1)) == "sew -> cut -> dry"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([3],), "at least 2 jobs"),
        (([3, -1],), "job 1 has -1"),
        (([[3, 1], [2, 2]],), "one for each job"),
        (([3, 1], [1]), "the weights have the shape"),
        (([3, 1], None, [1, float("nan")]), "due dates: found NaN"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        SingleMachineScheduling(*arguments)
