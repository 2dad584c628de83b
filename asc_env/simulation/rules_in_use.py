"""Which optional rules an environment can meet, and so has to report or to show."""

from asc_env.kernel.yard import NEVER
from asc_env.problems.supply import Supply

Rules = frozenset[str]
_NOT_IN_RAW = ("acceleration_seconds", "buffer_places", "collect", "weight", "outages")
# Each pair of rules comes with the two causes of waits that `info` has only for them.
_RARE_WAITS = {
    ("after", "handshake_capacity"): ("after_seconds", "capacity_seconds"),
    ("collect", "outages"): ("vehicle_seconds", "outage_seconds"),
}


def rules_in(supply: Supply) -> Rules:
    blocks, jobs, recipes = supply.blocks, supply.jobs, supply.recipes
    announced = (jobs["release"] < jobs["collect"]) & (jobs["collect"] < NEVER)
    weights = jobs["weight"], recipes["sea_weight"], recipes["land_weight"]
    uses = {
        "after": blocks["n_links"].any(),
        "handshake_capacity": (blocks["capacity"] != NEVER).any(),
        "acceleration_seconds": blocks["ramp"].any(),
        "buffer_places": blocks["places"].any(),
        "collect": announced.any() or (recipes["max_notice"] > 0).any(),
        "weight": blocks["is_mean"].any() and any((each > 1).any() for each in weights),
        "outages": blocks["n_stays"].any() and _has_outages(supply),
    }
    return frozenset(name for name, used in uses.items() if used)


def _has_outages(supply: Supply) -> bool:
    stays = supply.blocks["stays"]  # those of settled work are not outages
    return bool((stays["is_own"] & (stays["start"] >= 0)).any())


def rare_waits(rules: Rules) -> list[str]:
    """The further keys of `info`."""
    return [key for pair, keys in _RARE_WAITS.items() if rules.intersection(pair) for key in keys]


def hidden_by_raw(rules: Rules) -> list[str]:
    """Those that `observation="raw"` has no columns for."""
    return [name for name in _NOT_IN_RAW if name in rules]
