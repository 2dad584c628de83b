"""Record optimal episodes on a block of your own with Minari, load them and play one again.

The data set goes into a temporary folder. Leave MINARI_DATASETS_PATH alone to keep yours.
"""

import os
import tempfile

import gymnasium
import minari

import asc_env
import baselines

NAME = "twin-asc/expert-v0"
block = asc_env.Block(bays=60, handshake_bay=25, handling_seconds=12.5)

with tempfile.TemporaryDirectory() as folder:
    os.environ["MINARI_DATASETS_PATH"] = folder
    env = gymnasium.make("asc_env:TwinASC-v0", n_jobs=8, block=block, constant_info=True)
    collector = minari.DataCollector(env, record_infos=True)
    for seed in range(3):
        collector.reset(seed=seed)
        for action in asc_env.expert_actions(baselines.solve(env.unwrapped.instance)):
            collector.step(action)
    collector.create_dataset(NAME, algorithm_name="search", description="Optimal plans.")
    collector.close()

    dataset = minari.load_dataset(NAME)
    recovered = dataset.recover_environment()
    for seed, episode in enumerate(dataset.iterate_episodes()):
        recovered.reset(seed=seed)
        again = -sum(recovered.step(action)[1] for action in episode.actions)
        print(f"recorded makespan {episode.infos['makespan'][-1]:g} s, replayed {again:g} s")
