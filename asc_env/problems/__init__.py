"""Where instances come from: the generator, and the frozen suites."""
