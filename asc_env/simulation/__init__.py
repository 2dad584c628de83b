"""Running episodes: the batch simulator, playing a policy, and the dispatcher."""
