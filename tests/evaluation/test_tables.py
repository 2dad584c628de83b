"""What goes into a paper: tables, charts, paired tests and pooled seeds."""

import shutil
import subprocess
from functools import partial

import pytest
from scipy import stats
from support import replay

import baselines
from asc_env import InputError, Instance, Job, Result, Study, evaluate, generate
from asc_env.evaluation.statistics import Estimate
from asc_env.evaluation.summary import Summary
from asc_env.plots import save_figure

# The optimum of each is 32 s. In the listed order they take 42 and 32 s, and backwards 32 and 42.
PAIR = [Instance([Job(10, 0), Job(0, 10)]), Instance([Job(0, 10), Job(10, 0)])]
ODD_NAME = "[a]_b & 5% #1 {x} $y$ ~^\\ <|> *--\nz"


def in_order(order, instance):
    return Result("x", instance, replay(instance, order), 32, seconds=0.25)


listed, backwards = partial(in_order, [0, 1]), partial(in_order, [1, 0])


def best(instance):
    return min(listed(instance), backwards(instance), key=lambda result: result.value)


def half(instance):
    return best(instance) if instance == PAIR[0] else None


def test_the_released_named_tuples_keep_their_length():
    assert (len(Summary._fields), len(Estimate._fields)) == (15, 2)


def test_the_markdown_table_by_hand():
    solvers = {"listed": listed, "best": best, "half": half, "absent": lambda _: None}
    evaluation = evaluate(solvers | {"broken": lambda _: 1 / 0}, PAIR)
    assert evaluation.to_markdown().splitlines()[:8] == [
        "| instances | method | makespan (s) | gap (%) | time (s) | proofs |",
        "| --- | --- | ---: | ---: | ---: | ---: |",
        "| 2 jobs | listed | 37.0 | 15.62 ± 198.53 | 0.250 | 1/2 |",
        "|  | best | **32.0** | **0.00 ± 0.00** | 0.250 | 2/2 |",
        "|  | half (plans for 1 of 2 instances) | 32.0 | 0.00 | 0.250 | 1/2 |",
        "|  | absent (left out) | – | – | – | – |",
        "|  | broken (failed) | – | – | – | – |",
        "",
    ]


def test_names_stay_text():
    evaluation = evaluate({ODD_NAME: best}, PAIR)
    assert r"| \[a\]\_b \& 5% #1 {x} \$y\$ \~^\\ \<\|\> \*-- z |" in evaluation.to_markdown()
    assert (
        r"2 jobs & {[}a{]}\_b \& 5\% \#1 \{x\} \$y\$ \textasciitilde{}\textasciicircum{}"
        r"\textbackslash{} \textless{}\textbar{}\textgreater{} {*}-{}- z & \textbf{32.0} & "
        r"\textbf{0.00 $\pm$ 0.00} & 0.250 & 2/2 \\"
    ) in evaluation.to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(tmp_path):
    rule = partial(baselines.solve, method="fifo")
    table = evaluate({ODD_NAME: rule, "seeds": [rule, rule]}, [*PAIR, generate(20, 0)]).to_latex()
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{start}\n{table}\\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, check=True, timeout=60)
    assert (tmp_path / "a.pdf").exists()


def test_hindsight_wins_no_bold_and_a_mere_bound_is_marked():
    solvers = {name: partial(baselines.solve, method=name) for name in ("online-fifo", "nearest")}
    given = [generate(40, 0, objective="flow_time", interarrival=10), generate(9, 0)]
    evaluation = evaluate(solvers, given)
    online, offline = evaluation.to_markdown(evaluation.groups[:1]).splitlines()[2:4]
    assert "†**" in online
    assert "(hindsight)" in offline
    assert "**" not in offline
    assert "9 jobs" not in evaluation.to_latex(evaluation.groups[:1])
    with pytest.raises(InputError, match="unknown group"):
        evaluation.to_latex(["7 jobs"])


def test_seeds_are_averaged_on_each_instance_first(tmp_path):
    solvers = {"pool": [listed, backwards, best], "best": best, "patchy": [best, half]}
    evaluation = evaluate(solvers, PAIR, study=Study(folder=tmp_path))
    pool, _, patchy = evaluation.summary()
    assert (pool.method, pool.instances, pool.value) == ("pool", 2, pytest.approx(106 / 3))
    assert pool.gap == pytest.approx((100 * 10 / 3 / 32, 0))
    assert (patchy.solved, patchy.left_out) == (1, 1)
    assert evaluation.compare("pool", "best")["2 jobs"] == pytest.approx((10 / 3, 0))
    assert evaluation.compare("pool #1", "best")["2 jobs"].mean == 5
    # The seeds' means are 37, 37 and 32 s.
    assert (
        "| pool (3 seeds) | 35.3 | 2.9 | 10.42 ± 0.00 | 0.250 | 0/2 |" in evaluation.to_markdown()
    )
    assert evaluate(solvers, PAIR, study=Study(folder=tmp_path)).rows() == evaluation.rows()


@pytest.mark.parametrize("solvers", [{"a": []}, {"a": [best, 1]}, {"a": [best], "a #1": best}])
def test_a_wrong_pool_is_refused(solvers):
    with pytest.raises(InputError):
        evaluate(solvers, PAIR)


def test_paired_tests_are_scipys():
    solvers = {name: partial(baselines.solve, method=name) for name in ("fifo", "nearest")}
    evaluation = evaluate(solvers, [generate(3, 0), *(generate(20, seed) for seed in range(6))])
    values = [result.value for result in evaluation.results[2:]]
    signed, student = (evaluation.paired_test("fifo", "nearest", t) for t in ("wilcoxon", "t"))
    assert signed["20 jobs"].p_value == 2 / 2**6  # all six differences have one sign
    wanted = stats.ttest_rel(values[::2], values[1::2]).pvalue
    assert (student["20 jobs"].pairs, student["20 jobs"].p_value) == (6, pytest.approx(wanted))
    assert signed["3 jobs"].p_value is None
    assert evaluation.paired_test("fifo", "fifo", "t")["20 jobs"].p_value == 1
    with pytest.raises(InputError, match="unknown test"):
        evaluation.paired_test("fifo", "nearest", "sign")


@pytest.mark.filterwarnings("error")
def test_the_charts_show_each_methods_means_under_its_own_name(tmp_path):
    evaluation = evaluate({"_a $\\b$": listed, "best": best, "half": half}, PAIR)
    for chart, x in ((evaluation.gap_by_size_chart, 2), (evaluation.gap_by_time_chart, 0.25)):
        [axes] = chart().axes
        points = [line.get_xydata().tolist() for line in axes.lines]
        assert points == [[[pytest.approx(x, rel=0.01), gap]] for gap in (15.625, 0)]
        assert [text.get_text() for text in axes.get_legend().texts] == ["_a $\\b$", "best"]
        assert axes.get_ylabel() == "gap to the optimum (%)"
        save_figure(axes.figure, tmp_path / "chart.pdf")
    with pytest.raises(InputError, match="nothing to plot"):
        evaluate({"half": half}, PAIR).gap_by_size_chart()
