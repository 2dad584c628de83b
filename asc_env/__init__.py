"""Scheduling twin automated stacking cranes: the model, environments and evaluation."""

from asc_env.errors import InputError
from asc_env.model.checker import check
from asc_env.model.instance import Block, Instance, Job
from asc_env.model.result import Result, Status
from asc_env.model.schedule import Schedule, Subtask

__all__ = ["Block", "InputError", "Instance", "Job", "Result", "Schedule", "Status", "Subtask", "check"]
from asc_env.envs.variants import register
register()
