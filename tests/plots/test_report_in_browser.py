"""The report in headless Chromium, opened as a local file. Each test is one visit."""

import re

import pytest
from browser import chromium, find_chromium, opened
from support import replay

from asc_env import Block, Instance, Job, Result
from asc_env.plots import save_report

sync_api = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright")
pytestmark = pytest.mark.skipif(
    not find_chromium(), reason="no chromium is on the PATH; Debian's package is chromium"
)
expect = sync_api.expect
expect.set_options(timeout=30_000)
ID = '</script><b>A&amp;B</b><br>%{x} $y$ "箱" {{ 1 }}'
HEADING, CELL = "<i>Line</i>", '<a href="x">1 < 2</a><!--'
PIXEL = """([time, level, axis]) => {
    const charts = document.getElementById("charts"), box = charts.getBoundingClientRect();
    const x = charts._fullLayout.xaxis, y = charts._fullLayout[axis];
    return [box.x + x._offset + x.l2p(time), box.y + y._offset + y.l2p(level)];
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


def written(folder, instance):
    schedule = replay(instance, list(range(len(instance.jobs))))
    save_report(Result("<u>hand</u>", instance, schedule), folder / "plan.html")
    return folder / "plan.html"


def pixel(page, time, level, axis):
    return page.evaluate(PIXEL, [time, level, axis])


def view(page):
    return page.evaluate("document.getElementById('charts').layout.xaxis.range")


def test_hover_zoom_and_print_with_text_that_looks_like_markup(browser, tmp_path):
    # The first job is carried from 3 s to 13 s, and the second from 29 s to 34 s. The clocks
    # go forward after 20 s.
    jobs = [Job(0, 10, 0, 9, ID, notes={HEADING: CELL}), Job(0, 5, id="<i>x</i>")]
    start = "2026-03-29T01:59:40+01:00[Europe/Berlin]"
    path = written(tmp_path, Instance(jobs, name=ID, start=start))
    with opened(browser, path) as (page, faults):
        assert page.title() == page.inner_text("h1") == f"Crane plan for {ID}"
        cells = page.locator("#sea-work th, #sea-work td").all_text_contents()
        assert {ID, HEADING, CELL} <= set(cells)
        assert page.locator("#late-jobs td").first.text_content() == ID
        assert page.locator("b, i, u, a[href=x]").count() == 0
        assert "<i>x</i>" in page.locator(".textpoint").all_text_contents()
        assert {"01:59:55", "03:00:00"} <= set(page.locator(".xtick").all_text_contents())

        label = page.locator(".hovertext")
        for place in ((8, 5, "yaxis"), (12, 0, "yaxis2")):
            page.mouse.move(0, 0)
            expect(label).to_have_count(0)
            page.mouse.move(*pixel(page, *place))
            expect(label).to_contain_text(f"{ID}sea crane, sea to bay 10pick 01:59:40 to 01:59:43")
            expect(label).to_contain_text(f"late by 0:00:07{HEADING}: {CELL}")

        page.mouse.move(*pixel(page, 25, 30, "yaxis"))
        page.mouse.down()
        page.mouse.move(*pixel(page, 35, 30, "yaxis"), steps=3)
        page.mouse.up()
        expect(page.locator("#shown")).to_contain_text("Shown: 2026-03-29 03:00:0")
        assert view(page) == pytest.approx([25, 35], abs=0.1)
        # The zoom was in the time-bay chart, and the Gantt chart has followed.
        page.mouse.move(*pixel(page, 30, 0, "yaxis2"))
        expect(label).to_contain_text("<i>x</i>sea crane, sea to bay 5")

        # The key figures, the charts, the late jobs, and the work list on a sheet of its own.
        assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 4
        assert faults == []


def test_a_thousand_jobs_open_at_a_readable_part(browser, tmp_path):
    with opened(browser, written(tmp_path, Instance([Job(0, 10)] * 1000))) as (page, faults):
        ids = page.locator(".textpoint")
        assert ids.all_text_contents() == [str(job) for job in range(25)]
        assert page.locator("#charts path").count() < 500
        page.click("#later")
        expect(ids).to_have_text([str(job) for job in range(25, 50)])
        page.mouse.move(*pixel(page, 40 * 26 + 8, 0, "yaxis2"))
        expect(page.locator(".hovertext")).to_contain_text("40sea crane")
        page.click("#whole")
        expect(page.locator("#shown")).to_have_text("The whole plan is shown.")
        assert page.locator("#sea-work tbody tr").count() == 1000
        assert faults == []


def test_on_a_phone_the_page_fits_and_a_finger_is_enough(browser, tmp_path):
    jobs = [Job(0, 10, notes={"Remark": "a long line " * 6})] * 30
    path = written(tmp_path, Instance(jobs, Block(buffer_places=(2, 1))))
    with opened(browser, path, phone=True) as (page, faults):
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.locator(".textpoint").all_text_contents() == list("012345")
        assert "0:01:00" in page.locator(".xtick").all_text_contents()
        assert page.evaluate("document.getElementById('charts').layout.dragmode") is False
        page.tap("#closer")
        assert view(page) == pytest.approx([39, 117])
        page.locator("#charts").scroll_into_view_if_needed()
        page.touchscreen.tap(*pixel(page, 3 * 26 + 8, 0, "yaxis2"))
        expect(page.locator(".hovertext")).to_contain_text("3sea crane")
        for text in page.locator("#charts .hovertext, .legendtext, .ytick, .annotation").all():
            box = text.bounding_box()
            assert 0 <= box["x"] <= box["x"] + box["width"] <= 390
        assert faults == []
