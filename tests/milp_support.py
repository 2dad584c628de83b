"""Proofs and warm starts for the MILP's tests."""

from asc_env import Subtask, check
from baselines.milp import solve_milp
from baselines.milp.constraints import add_constraints
from baselines.milp.model import Model
from baselines.milp.routes import routes_of
from baselines.milp.solution import as_modelled, set_start
from baselines.milp.timetable import timetable


def proven_cost(instance, start=None):
    outcome = solve_milp(instance, strengthened=True, start=start)
    assert check(outcome.schedule) == []
    assert outcome.bound == outcome.schedule.cost
    return outcome.bound


def any_schedule(chance, instance):
    """Random routes, and random times, which make no schedule until they are put right."""
    rough = [
        Subtask(job.id, crane, leg.origin, leg.destination, chance.random(), chance.random())
        for job in instance.jobs
        for crane, leg in chance.choice(routes_of(job, instance)).items()
    ]
    return timetable(instance, rough)


def assert_no_row_cuts_off(start, strengthened=True):
    known = as_modelled(start)
    model = Model(start.instance, strengthened, known)
    add_constraints(model)
    set_start(model, known)
    assert check(start) == check(known) == []
    assert model.problem.valid(1e-6)
    assert model.problem.objective.value() <= start.value + 1e-6
    assert sorted(timetable(start.instance, known.subtasks).subtasks) == sorted(known.subtasks)
