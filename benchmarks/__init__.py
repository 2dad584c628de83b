"""Measurements against the project's targets. docs/results.md has the figures."""
