import pytest

from experiments import study_cost
from mop3jax.errors import InputError


def test_no_number_of_cores_beats_the_longest_piece():
    assert [study_cost.wall_seconds([1, 5, 2, 2], cores) for cores in (1, 2, 256)] == [10, 5, 5]


def test_the_cost_follows_from_the_measured_rate(made_up, small, monkeypatch):
    # Each made-up seed spends 1000 evaluations in 2 seconds on 2 cores, after 3 of compiling.
    for genes, seeds in ((10, 8), (20, 2)):
        problem = made_up.problem(f"p{genes}", genes=genes)
        made_up.add(problem, "mo-p3", lambda seed: ([[0, 0]], 1), seeds=range(seeds))
    monkeypatch.setattr(study_cost, "STUDIES", small.home)
    small.write(problems=["lotz_40"], evaluations=125 * (3600 - 3), seeds=32, batch=1)
    rates, costs = study_cost.cost_tables([made_up.folder], data=None)
    assert rates.rows == [["mo-p3", "10 to 20", "20", "-2.00", "3.0"]]
    assert costs.rows[0] == ["study", "32", "32.0", "2.0", "1.0"]
    small.write(methods=["mo-p3-smart"])
    with pytest.raises(InputError, match="no piece of mo-p3-smart"):
        study_cost.cost_tables([made_up.folder], data=None)
