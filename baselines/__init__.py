"""Rules, the GA, the MILP and the search, behind one `solve`."""

from baselines.handshake import sweep
from baselines.methods import METHODS, solve
from baselines.milp import export_milp
from baselines.policies import online_policy

__all__ = ["METHODS", "export_milp", "online_policy", "solve", "sweep"]
