"""What an agent has met in its training."""

from agents.settings import Settings
from asc_env import Instance
from asc_env.model.instance import real_cranes
from asc_env.model.objectives import DEFINITIONS


def new_to(settings: Settings, instance: Instance) -> list[str]:
    """The names of the instance's objective and rules, as far as the training had none of them."""
    new = [f"the objective {instance.objective}"] * (instance.objective not in settings.objectives)
    if settings.real_share or settings.instances:  # of job lists, it keeps only a checksum
        return new
    problem = settings.problem or {"block": {}}
    # `curriculum.py` gives notice of vehicles to the usual instances of this objective.
    usual_notice = "vehicle_wait" in settings.objectives and settings.problem is None
    ignores_weights = not DEFINITIONS[instance.objective].is_mean
    is_familiar = {
        "acceleration_seconds": problem["block"].get("acceleration_seconds"),
        "buffer_places": any(problem["block"].get("buffer_places", ())),
        "collect": usual_notice or problem.get("notice"),
        "weight": ignores_weights or max(problem.get("weights", [1])) > 1,
        "outages": problem.get("outages"),
    }
    return new + [rule for rule in real_cranes(instance) if not is_familiar.get(rule, True)]
