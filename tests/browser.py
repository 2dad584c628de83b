"""Headless Chromium for local files. It reaches no network."""

import shutil
from contextlib import contextmanager

NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def find_chromium():
    return next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-gpu", *_OFFLINE]
        )
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, phone=False):
    """The report at `path` with its charts drawn, and a list that collects what goes wrong."""
    faults, address = [], path.resolve().as_uri()
    size = {"width": 390, "height": 844} if phone else {"width": 1280, "height": 1100}
    page = browser.new_page(viewport=size, is_mobile=phone, has_touch=phone, offline=True)
    page.on("console", lambda note: note.type == "error" and faults.append(note.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    page.goto(address)
    page.wait_for_selector("#charts.ready")
    yield page, faults
    page.close()
