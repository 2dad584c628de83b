"""Rules, the GA, the MILP and the search."""
