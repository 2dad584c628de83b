"""Users' own metrics, and the tables of a notebook."""

import math
import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import baselines
from asc_env import InputError, InputWarning, Instance, Job, Result, Study, evaluate, realise
from asc_env.evaluation.report import COLUMNS

TRIPS = [Instance([Job(0, 10)], name="ten"), Instance([Job(0, 15)], name="fifteen")]
FIFO = partial(baselines.solve, method="fifo")
METRES = {"metres": lambda r: 6.5 * sum(abs(j.destination - j.origin) for j in r.instance.jobs)}


def cells(html):
    return [re.findall(r"<t[hd].*?>(.*?)</t[hd]>", row) for row in html.split("<tr>")[1:]]


def test_a_metric_is_in_every_form_of_the_table():
    found = evaluate({"fifo": FIFO, "absent": lambda _: None}, TRIPS, metrics=METRES)
    assert [row["metres"] for row in found.rows()] == [65, None, 97.5, None]
    assert found.to_dict()["metrics"] == {"metres": [65, 97.5]}
    assert [row.metrics for row in found.summary()] == [{"metres": 81.25}, {"metres": None}]
    head, _, fifo, absent = found.to_markdown().splitlines()[:4]
    assert head.endswith("| proofs | metres |")
    assert (fifo.endswith("| 81.25 |"), absent.count("|")) == (True, head.count("|"))
    assert r"& 2/2 & 81.25 \\" in found.to_latex()
    assert [row[-1] for row in cells(found._repr_html_())] == ["metres", "81.25", "–"]


def test_a_stored_study_of_seeds_under_noise_gets_a_new_metric(tmp_path):
    luck = {"handling_noise": 0.5, "seed": 1}
    with ThreadPoolExecutor(2) as workers:
        evaluate({"pool": [FIFO, FIFO]}, TRIPS, study=Study(workers, tmp_path), **luck)
    picks = {"pick": lambda result: np.float64(result.instance.jobs[0].pick_seconds)}
    solvers = {"pool": [lambda _: 1 / 0] * 2}
    [row] = evaluate(solvers, TRIPS, study=Study(folder=tmp_path), metrics=picks, **luck).summary()
    real = [realise(each, **luck).jobs[0].pick_seconds for each in TRIPS]
    assert row.metrics["pick"] == pytest.approx(sum(real) / 2)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: None, "gave None"),
        (lambda: "12", "gave '12'"),
        (lambda: math.nan, "gave nan"),
        (lambda: np.ones(1), "gave array"),
    ],
)
def test_a_metric_without_a_number_is_named_and_costs_nothing_else(fault, words):
    metrics = {"odd": lambda result: 1 if result.instance.name == "ten" else fault()} | METRES
    with pytest.warns(InputWarning, match=f"'odd' .* 1 of 2 runs: for fifo on fifteen it {words}"):
        found = evaluate({"fifo": FIFO}, TRIPS, metrics=metrics)
    assert [row["odd"] for row in found.rows()] == [1, None]
    assert found.summary()[0].metrics == {"odd": None, "metres": 81.25}


@pytest.mark.parametrize("metrics", [len, [len], {"a": 1}, {1: len}, {"": len}, {"value": len}])
def test_wrong_metrics_are_refused_before_any_run(metrics):
    with pytest.raises(InputError, match="metric"):
        evaluate({"never": lambda _: pytest.fail("it ran")}, TRIPS, metrics=metrics)


def test_no_metric_can_replace_a_column():
    def milp(instance):
        details = {"solver": "highs", "variables": 1, "constraints": 1}
        return Result("milp", instance, None, details=details)

    assert tuple(evaluate({"milp": milp}, TRIPS, handling_noise=0.1).rows()[0]) == COLUMNS


def test_a_notebook_shows_tables_in_which_names_stay_text():
    name, escaped = "<i>a & b", "&lt;i&gt;a &amp; b"
    instance = Instance([Job(0, 10)], name=name)
    found = evaluate({name: FIFO}, [instance], metrics={name: lambda _: 2})
    head, row = cells(found._repr_html_())
    assert (head[-1], row[1:3]) == (escaped, [escaped, "<b>16.0</b>"])
    figures = dict(cells(found.results[0]._repr_html_()))
    assert (figures["method"], figures["instance"]) == (escaped, escaped)
    assert (figures["makespan (s)"], figures["interferences"]) == ("16", "0")
    assert dict(cells(Result("x", instance, None)._repr_html_()))["status"] == "no solution"
