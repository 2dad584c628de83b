"""Writes the tables of docs/features.md from the variants' records.

Run it as `python docs/feature_tables.py` after changing a feature.
"""

from fractions import Fraction
from pathlib import Path

from asc_env.variants import ENV_IDS, variant_named
from asc_env.variants.scales import Feature

PAGE = Path(__file__).with_name("features.md")
MARK = "<!-- docs/feature_tables.py writes the rest of this page. -->\n"


def table(key: str, features: tuple[Feature, ...], first: int) -> str:
    lines = [f"| column of `{key}` | name | meaning | gain | limit |", "| --- " * 5 + "|"]
    for column, feature in enumerate(features[first:], first):
        name, (gain, limit) = f"`{feature.name}`" + " †" * feature.from_bound, feature.scale
        factor = Fraction(gain).limit_denominator(1000)
        lines.append(f"| {column} | {name} | {feature.meaning} | {factor} | ±{limit:g} |")
    return "\n".join(lines)


def page() -> str:
    parts = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK.strip()]
    before = None
    for variant in map(variant_named, ENV_IDS):
        parts.append(f"## {variant.env_id}")
        actions, cranes = variant.action_features, variant.crane_features
        shared = [0, 0]
        if before and actions[: len(before.action_features)] == before.action_features:
            shared = [len(before.action_features), len(before.crane_features)]
            parts.append(f"The first columns are those of `{before.env_id}`.")
        parts += [table("actions", actions, shared[0]), table("cranes", cranes, shared[1])]
        before = variant
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
