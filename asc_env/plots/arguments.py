"""What the public functions accept as the plan to draw."""

from asc_env.errors import InputError, quote
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule


def schedule_of(plan: Schedule | Result) -> Schedule:
    if isinstance(plan, Schedule):
        return plan
    if not isinstance(plan, Result):
        raise InputError(f"schedule must be a Schedule or a Result, not {quote(plan)}")
    if plan.schedule is None:
        raise InputError(f"the result of {plan.method} holds no schedule to draw")
    return plan.schedule
