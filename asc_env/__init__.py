"""Scheduling twin automated stacking cranes: the model, its environments and evaluation.

Importing this package registers the environments, such as `TwinASC-v0`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from asc_env.envs import register as _register
from asc_env.envs.multi_agent import pettingzoo_env
from asc_env.errors import InputError, InputWarning
from asc_env.model.block import Block
from asc_env.model.checker import Violation, check
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.outage import Outage
from asc_env.model.progress import Progress, Stop
from asc_env.model.replanning import instance_at
from asc_env.model.result import InvalidScheduleError, Result, Status
from asc_env.model.schedule import Schedule
from asc_env.model.subtask import Subtask
from asc_env.model.vehicles import VehicleWait
from asc_env.model.vehicles_summary import VehiclesSummary
from asc_env.model.waits import Wait
from asc_env.version import __version__ as __version__

if TYPE_CHECKING:
    from asc_env.evaluation.evaluate import evaluate
    from asc_env.evaluation.simulation import simulate
    from asc_env.evaluation.study import Study
    from asc_env.files.instances import load_instance, save_instance
    from asc_env.files.results import load_result, save_result
    from asc_env.files.work_list import save_work_list
    from asc_env.kernel.instance_bound import lower_bound
    from asc_env.problems.generator import Generator, generate
    from asc_env.problems.handling import realise
    from asc_env.problems.suites import best_known, load_suite
    from asc_env.simulation.dispatcher import Dispatcher, Move
    from asc_env.simulation.expert import expert_actions
    from asc_env.simulation.rollout import rollout

__all__ = [
    "Block",
    "Dispatcher",
    "Generator",
    "InputError",
    "InputWarning",
    "Instance",
    "InvalidScheduleError",
    "Job",
    "Move",
    "Outage",
    "Progress",
    "Result",
    "Schedule",
    "Status",
    "Stop",
    "Study",
    "Subtask",
    "VehicleWait",
    "VehiclesSummary",
    "Violation",
    "Wait",
    "best_known",
    "check",
    "evaluate",
    "expert_actions",
    "generate",
    "instance_at",
    "load_instance",
    "load_result",
    "load_suite",
    "lower_bound",
    "pettingzoo_env",
    "realise",
    "rollout",
    "save_instance",
    "save_result",
    "save_work_list",
    "simulate",
]

# These load on first use, so that a program pays only for what it needs.
_LAZY = {
    "simulation.dispatcher": ["Dispatcher", "Move"],
    "simulation.expert": ["expert_actions"],
    "simulation.rollout": ["rollout"],
    "evaluation.evaluate": ["evaluate"],
    "evaluation.simulation": ["simulate"],
    "evaluation.study": ["Study"],
    "problems.suites": ["best_known", "load_suite"],
    "files.instances": ["load_instance", "save_instance"],
    "files.results": ["load_result", "save_result"],
    "files.work_list": ["save_work_list"],
    "problems.generator": ["Generator", "generate"],
    "problems.handling": ["realise"],
    "kernel.instance_bound": ["lower_bound"],
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(f"asc_env.{module}"), name)
    raise AttributeError(f"module 'asc_env' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


_register()
