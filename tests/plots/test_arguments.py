import pytest

from asc_env import InputError, Result
from asc_env.plots import gantt_chart, save_animation, save_chart, save_figure, time_bay_chart

WRITERS = {
    "time-bay.svg": lambda plan, path: save_figure(time_bay_chart(plan), path),
    "gantt.svg": lambda plan, path: save_figure(gantt_chart(plan), path),
    "chart.svg": save_chart,
    "plan.gif": lambda plan, path: save_animation(plan, path, until=3),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_result_is_drawn_as_its_schedule_is(name, flexible, tmp_path):
    write, path = WRITERS[name], tmp_path / name
    write(flexible, path)
    expected = path.read_bytes()
    path.unlink()
    write(Result("by hand", flexible.instance, flexible), path)
    assert path.read_bytes() == expected


@pytest.mark.parametrize("name", WRITERS)
def test_what_has_no_schedule_is_refused(name, flexible, tmp_path):
    with pytest.raises(InputError, match="the result of milp holds no schedule"):
        WRITERS[name](Result("milp", flexible.instance, None), tmp_path / name)
    with pytest.raises(InputError, match="must be a Schedule or a Result, not <Instance"):
        WRITERS[name](flexible.instance, tmp_path / name)
