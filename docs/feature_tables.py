"""Writes the tables of docs/features.md from the variants' records.

Run it as `python docs/feature_tables.py` after changing a feature.
"""

from fractions import Fraction
from pathlib import Path

from asc_env.variants import ENV_IDS, variant_named
from asc_env.variants.scales import Feature

PAGE = Path(__file__).with_name("features.md")
MARK = "<!-- docs/feature_tables.py writes the rest of this page. -->\n"


def table(key: str, features: tuple[Feature, ...], earlier: dict[str, tuple[Feature, ...]]) -> str:
    """Columns that begin or end an earlier variant's row too are only pointed to."""
    first, end, notes = 0, len(features), []
    for env_id, theirs in earlier.items():
        if not first and features[: len(theirs)] == theirs:
            first = len(theirs)
            notes.append(f"The first {first} columns of `{key}` are those of `{env_id}`.")
        elif first and (added := theirs[first:]) and features[-len(added) :] == added:
            end -= len(added)
            notes.append(f"The last {len(added)} are those that `{env_id}` adds.")
    lines = [f"| column of `{key}` | name | meaning | gain | limit |", "| --- " * 5 + "|"]
    for column, feature in enumerate(features[first:end], first):
        name, (gain, limit) = f"`{feature.name}`" + " †" * feature.from_bound, feature.scale
        factor = Fraction(gain).limit_denominator(1000)
        lines.append(f"| {column} | {name} | {feature.meaning} | {factor} | ±{limit:g} |")
    return "\n\n".join(filter(None, [" ".join(notes), "\n".join(lines)]))


def page() -> str:
    parts = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK.strip()]
    actions, cranes = {}, {}
    for variant in map(variant_named, ENV_IDS):
        parts.append(f"## {variant.env_id}")
        parts.append(table("actions", variant.action_features, actions))
        parts.append(table("cranes", variant.crane_features, cranes))
        actions[variant.env_id] = variant.action_features
        cranes[variant.env_id] = variant.crane_features
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
