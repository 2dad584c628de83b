"""Every method on every kind of problem: `make soak`. A slice of it runs with the tests."""
