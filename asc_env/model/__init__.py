"""The problem and its answers, in plain Python."""
