"""The `asc` command."""
