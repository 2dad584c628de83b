"""How a MILP's run ended. Its value alone does not say whether the solver had any part in it."""

from asc_env.model.result import Result, Status


def is_milp(result: Result) -> bool:
    return {"solver", "variables", "constraints"} <= result.details.keys()


def started_from_ga(result: Result) -> bool:
    return is_milp(result) and "warm_start" in result.details


def kept_ga_plan(result: Result) -> bool:
    return started_from_ga(result) and result.details["warm_start"] == "not improved"


def crash(result: Result) -> str | None:
    """Why the solver failed, unless it only had to be stopped at its time limit."""
    failure = str(result.details.get("solver_failure", ""))
    return failure if failure and "ran over its time limit" not in failure else None


def ran_out_of_time(result: Result) -> bool:
    """Only its time limit or a crash ends a MILP without a proof."""
    if not is_milp(result) or crash(result):
        return False
    if "planned_value" in result.details:  # then the status is not that of the plan
        return result.details.get("planned_status", Status.OPTIMAL) != Status.OPTIMAL
    return result.status != Status.OPTIMAL
