"""A trained policy, ready to solve instances."""

import math
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from agents.network import Network, layer_shapes
from agents.settings import Settings
from agents.storage import SETTINGS_FILE, WEIGHTS_FILE, digest, load_settings, load_tensors
from asc_env import InputError, Instance, Result, Schedule
from asc_env.envs.single import TwinASCEnv
from asc_env.files.access import naming
from asc_env.files.atomic import StrPath
from asc_env.kernel.bound import lower_bound
from asc_env.kernel.jit import Array
from asc_env.model.values import number, valid_seed, whole_number
from asc_env.simulation.rollout import env_for, play, play_batch
from asc_env.simulation.simulator import Simulator
from asc_env.variants import ENV_IDS, variant_named
from asc_env.variants.episode import View

SHIPPED = Path(__file__).parent / "weights"
MAX_SAMPLES = 100_000
_MAX_SAMPLED_JOBS = 5_000  # samples are played in batches of about this many jobs


class Agent:
    """Call it with an observation for its best action, or have it `solve` an instance."""

    def __init__(self, settings: Settings, tensors: Mapping[str, Array]) -> None:
        features = variant_named(settings.env_id).feature_counts(settings.bound_features)
        for layer, shape in layer_shapes(*features, settings.width).items():
            for name, wanted in ((f"{layer}.weight", shape), (f"{layer}.bias", shape[:1])):
                if name not in tensors or tensors[name].shape != wanted:
                    raise InputError(f"the weights do not fit their settings, at {name}")
                if not np.isfinite(tensors[name]).all():
                    raise InputError(f"the weights are damaged: {name} is not finite")
        self.settings = settings
        self.checksum = digest(tensors)
        self._network = Network(tensors)

    def __repr__(self) -> str:
        return f"<Agent for {self.settings.env_id}, {self.settings.objective}>"

    def __call__(self, observation: Mapping[str, Array]) -> Array:
        """The best action, or the best actions for a vector environment's observation."""
        view = View(observation["actions"], observation["cranes"], observation["action_mask"])
        if view.action_mask.ndim == 2:
            return self._network.logits(*view).argmax(axis=1)
        return self._network.logits(*(array[None] for array in view)).argmax()

    def solve(
        self,
        instance: Instance,
        *,
        samples: int = 1,
        seed: int = 0,
        time_limit: float | None = None,
    ) -> Result:
        """Play the instance greedily. With more `samples`, also sample, and keep the best.

        `time_limit`, in seconds, ends the sampling.
        An online agent learns of each job at its release.
        """
        self.require_supported(instance)
        online = self.settings.variant == "online"
        samples, seed = whole_number("samples", samples, 1, MAX_SAMPLES), valid_seed(seed)
        if online and samples > 1:
            raise InputError("an online agent takes no samples: keeping the best needs hindsight")
        _warm_up(self.settings.env_id)
        started = time.perf_counter()
        env = env_for(instance, online=online, bound_features=self.settings.bound_features)
        schedule, details = play(env, self)
        rng = np.random.default_rng(seed)
        batch = max(1, _MAX_SAMPLED_JOBS // len(instance.jobs))
        limit = math.inf if time_limit is None else number("time_limit", time_limit, 0)
        for done in range(1, samples, batch):
            if time.perf_counter() - started > limit:
                samples = done
                break
            sampled = self._best_sample(instance, min(batch, samples - done), rng)
            schedule = min(schedule, sampled, key=lambda candidate: candidate.cost)
        bound, seconds = lower_bound(instance), time.perf_counter() - started
        method = "online-ppo" if online else "ppo" if samples == 1 else f"ppo-best-of-{samples}"
        return Result(method, instance, schedule, bound, seconds, details)

    def require_supported(self, instance: Instance) -> None:
        """Refuse a problem that these weights were not trained for."""
        settings = self.settings
        if instance.block.relay != variant_named(settings.env_id).relay:
            raise InputError(
                f"the {settings.variant} agent does not support {instance.block.relay} relay"
            )
        if instance.objective != settings.objective:
            raise InputError(
                f"the {settings.variant} agent does not support the objective "
                f"{instance.objective}: it was trained for {settings.objective}"
            )

    def _best_sample(self, instance: Instance, count: int, rng: np.random.Generator) -> Schedule:
        def sample(views: View) -> Array:
            logits = self._network.logits(*views)
            return (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)

        features = self.settings.bound_features
        simulator = Simulator(
            self.settings.env_id, count, instance=instance, bound_features=features
        )
        return simulator.schedule(int(play_batch(simulator, sample)["value"].argmin()))


def load(source: StrPath = "fixed") -> Agent:
    """A shipped agent ("fixed", "relay" or "online"), or a run's folder or weights file."""
    if isinstance(source, str) and source in ENV_IDS:
        return _shipped(source)
    path = Path(source)
    if not path.exists():
        raise InputError(f"there is no agent at {path}; the shipped ones are {', '.join(ENV_IDS)}")
    folder = path if path.is_dir() else path.parent
    weights = folder / WEIGHTS_FILE if path.is_dir() or path.name == SETTINGS_FILE else path
    tensors, _ = load_tensors(weights)
    settings = load_settings(folder / SETTINGS_FILE)
    with naming(weights):
        return Agent(settings, tensors)


@cache
def _warm_up(env_id: str) -> None:
    """Compile or load the kernels before the clock starts."""
    env = TwinASCEnv(env_id, n_jobs=1)
    play(env, lambda observation: observation["action_mask"].argmax())
    lower_bound(env.instance)


@cache
def _shipped(variant: str) -> Agent:
    return load(SHIPPED / variant)
