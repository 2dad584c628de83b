"""Export an agent to ONNX, for any number of jobs, and play an episode with onnxruntime.

This needs onnx, onnxscript, onnxruntime and PyTorch 2.6 or later.
"""

import sys

import gymnasium
import onnxruntime
import torch

import agents

path = sys.argv[1] if len(sys.argv) > 1 else "agent.onnx"
example, _ = gymnasium.make("asc_env:TwinASC-v0", n_jobs=5).reset(seed=0)
jobs = torch.export.Dim("jobs")
torch.onnx.export(
    agents.load("fixed").to_torch().eval(),
    (),
    path,
    kwargs={key: torch.tensor(array) for key, array in example.items()},
    dynamic_shapes={"actions": {0: jobs}, "cranes": None, "action_mask": {0: jobs}},
    output_names=["logits"],
    dynamo=True,
    external_data=False,
    verbose=False,
)

session = onnxruntime.InferenceSession(path)
env = gymnasium.make("asc_env:TwinASC-v0", n_jobs=30)
(observation, info), over = env.reset(seed=1), False
while not over:
    [logits] = session.run(["logits"], observation)
    observation, _, over, _, info = env.step(logits.argmax())
print(f"{path} plays 30 jobs with a makespan of {info['makespan']:g} s")
