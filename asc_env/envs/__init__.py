"""The Gymnasium environments.

Each variant (`fixed`, `relay`, `online`) is three kernels over an `Episode`: begin, act and
observe. A `Simulator` runs a batch of them, behind a single or a vector environment.
"""
