"""The levels of a stack."""

TIERS = 5  # `tier_seconds` counts down from this one, in generated lists and in job tables
