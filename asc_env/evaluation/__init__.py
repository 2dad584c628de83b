"""Comparing solvers: suites, studies and their statistics."""
