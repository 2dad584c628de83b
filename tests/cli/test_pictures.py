import pytest
from PIL import Image

SOLVE = "solve one-relayed-job.json --method fifo --json plan.json"


def test_a_stored_result_gives_the_same_report(asc, tmp_path):
    for line in (
        f"{SOLVE} --report a.html",
        "plot plan.json b.html",
        "plot plan.json --report c.html",
    ):
        assert asc(line)[::2] == (0, "")
    [page] = {(tmp_path / f"{name}.html").read_text("utf-8") for name in "abc"}
    assert "Work list of the land crane" in page


def test_the_title_and_the_range_reach_the_animation(asc, tmp_path):
    asc(SOLVE)
    for name in ("Monday", "Friday"):
        assert asc(f"plot plan.json {name}.gif --title {name} --from 4 --to 8")[::2] == (0, "")
    assert (tmp_path / "Monday.gif").read_bytes() != (tmp_path / "Friday.gif").read_bytes()
    with Image.open(tmp_path / "Monday.gif") as gif:
        assert 5 <= gif.n_frames <= 12


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        (f"{SOLVE} --report plan.pdf", 2, "must end in one of .html"),
        ("plot plan.json", 2, "name a file to write"),
        ("plot plan.json a.png --page 2", 2, "there is no page 2"),
        ("plot plan.json a.pdf --from 9000", 2, "outside the plan"),
        ("plot plan.json a.svg --to 08:30", 2, "no clock times"),
        ("plot plan.json a.html --from 5", 0, "--from is not used"),
        ("plot plan.json a.gif --page 1 --to 1", 0, "--page is not used"),
    ],
)
def test_what_cannot_be_used_is_named(asc, line, code, message):
    asc(SOLVE)
    status, _, errors = asc(line)
    assert (status, message in errors) == (code, True)
