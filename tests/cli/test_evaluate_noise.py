"""`asc evaluate --handling-noise`, together with the command's other flags."""

import json
import shutil
from pathlib import Path

import gymnasium
from sb3_contrib import MaskablePPO

import agents
import asc_env
import baselines
from asc_env import Result

LUCK = {"handling_noise": 0.3, "seed": 2}
LINE = "evaluate shift.json --handling-noise 0.3 --seed 2"
WEIGHTS = Path(agents.__file__).parent / "weights"


def shift():
    instance = asc_env.generate(10, seed=3, interarrival=20, objective="flow_time")
    asc_env.save_instance(instance, "shift.json")
    return asc_env.load_instance("shift.json")


def first(seen):
    return seen["action_mask"].argmax()


def schedules(out):
    return {each["method"]: Result.from_dict(each).schedule for each in json.loads(out)["results"]}


def simulated(plan):
    return asc_env.simulate(plan, **LUCK, runs=1).schedule()


def test_methods_agents_and_policies_meet_the_same_luck(asc):
    instance, models = shift(), {}
    shutil.copytree(WEIGHTS / "online", "mine")
    for name, env_id in (("on", "TwinASC-Online-v0"), ("off", "TwinASC-Timed-v0")):
        models[name] = MaskablePPO("MultiInputPolicy", gymnasium.make(env_id, n_jobs=10), seed=0)
        models[name].save(name)
    own = "--agent mine --sb3-model on --sb3-model off"
    code, out, err = asc(f"{LINE} --methods nearest,online-blend,ppo {own} --json -")
    assert (code, err) == (0, "")
    assert schedules(out) == {
        "nearest": simulated(baselines.solve(instance, "nearest")),
        "online-blend": baselines.solve(instance, "online-blend", **LUCK).schedule,
        "ppo": agents.load("online").solve(instance, **LUCK).schedule,
        "on": asc_env.rollout(instance, models["on"], **LUCK).schedule,
        "off": simulated(asc_env.rollout(instance, models["off"])),
    }
    policy = f"{LINE} --methods fifo --policy own={__name__}:first --json -"
    assert schedules(asc(policy)[1])["own"] == simulated(asc_env.rollout(instance, first))
    reacting = asc_env.rollout(instance, first, online=True, **LUCK).schedule
    assert schedules(asc(f"{policy} --policy-env TwinASC-Online-v0")[1])["own"] == reacting


def test_workers_give_the_same_and_a_study_refuses_another_noise(asc):
    shift()
    line = f"{LINE} --methods nearest,online-blend --json -"
    code, out, _ = asc(f"{line} --workers 2 --study s")
    assert (code, schedules(out)) == (0, schedules(asc(line)[1]))
    assert asc(f"{line} --study s")[1] == out
    code, _, err = asc(f"{line.replace('0.3', '0')} --study s")
    assert (code, "other settings (handling_noise" in err) == (2, True)


def test_every_table_says_who_planned_ahead(asc):
    planned = baselines.solve(shift(), "nearest").value
    line = f"{LINE} --methods nearest,online-blend"
    out = asc(f"{line} --long --markdown t.md --latex t.tex --out r")[1]
    for text in (out, asc(line)[1], Path("t.md").read_text(), Path("t.tex").read_text()):
        for words in ("nearest (planned ahead)", "Handling noise 0.3, seed 2", "methods react"):
            assert words in text
    assert f" {planned:.1f} " in next(line for line in out.splitlines() if "ahead)" in line)
    assert Path("r/results.csv").read_text().splitlines()[1].endswith(f",0.3,2,{planned}")
    calm = asc("evaluate shift.json --methods nearest,online-blend --handling-noise 0")[1]
    assert ("nearest (hindsight)" in calm, "planned" in calm, "noise" in calm) == (
        True,
        False,
        False,
    )


def test_a_bad_noise_is_refused_by_its_flag(asc):
    code, _, err = asc("evaluate --handling-noise -1")
    assert (code, "--handling-noise must be between 0 and 10" in err) == (2, True)
