"""Tune the training with Optuna, on instances that serve no other purpose."""

import sys
import tempfile

import optuna

import agents
import asc_env

trials = int(sys.argv[1]) if len(sys.argv) > 1 else 20
steps = int(sys.argv[2]) if len(sys.argv) > 2 else 50_000

# Never a suite: settings that were chosen on it would flatter the results reported on it.
tuning = [asc_env.generate(10, seed) for seed in range(500_000, 500_050)]


def mean_makespan(trial):
    settings = {
        "learning_rate": trial.suggest_float("learning_rate", 1e-4, 3e-2, log=True),
        "entropy_bonus": trial.suggest_float("entropy_bonus", 1e-3, 0.3, log=True),
        "gae_lambda": trial.suggest_float("gae_lambda", 0.3, 1),
    }
    with tempfile.TemporaryDirectory() as folder:  # each run needs a folder of its own
        agent = agents.train(folder, n_jobs=10, steps=steps, seed=0, **settings)
    [row] = asc_env.evaluate({"agent": agent.solve}, tuning).summary()
    return row.value


study = optuna.create_study(direction="minimize", sampler=optuna.samplers.TPESampler(seed=0))
study.optimize(mean_makespan, n_trials=trials)
print(f"best mean makespan {study.best_value:.1f} s, with {study.best_params}")
