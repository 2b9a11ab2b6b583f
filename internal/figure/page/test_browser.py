"""Opens the command's pages in headless Chromium. .ci/browser runs it.

PEANO_SCREENSHOTS, if set, names a folder for a picture of each page at each width.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[3]
CATEGORY = "<img src=x onerror=alert(1)>"
MESSAGE = "</td></table><script>alert(2)</script>"
HEADER = "<b>mass</b>"
SIMULATOR = f"""BEGIN {{
    if (t > 0.7) {{ print "{MESSAGE}" > "/dev/stderr"; exit 3 }}
    print 2 + 8*(t - 0.4)^2 + (w - 3)^2/9 + (m == "steel"), 0.5 - t
}}"""
COMMANDS = {
    "run": [
        *("minimize", "--exec", "awk -v t={t} -v w={w} -v m={m} -f simulator.awk"),
        *("--var", "t=0:1", "--var", "w=1:9", "--var", f'm=steel,"{CATEGORY}"'),
        *("--constraints", "1", "--constraint", "t + w <= 8", "--max-trials", "120", "--journal", "run.journal"),
    ],
    "report": ["report", "run.journal"],
    "front": ["minimize", str(ROOT / "examples/beam/problem.toml"), "--max-trials", "150"],
    "fit": ["fit", "decay.csv", "--model", "col2 = a*exp(-k*t)"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    subprocess.run(["go", "build", "-o", folder, "./cmd/peano"], cwd=ROOT, check=True)
    (folder / "simulator.awk").write_text(SIMULATOR)
    (folder / "decay.csv").write_text(f"t,{HEADER}\n" + "".join(f"{t},{9 * 0.8**t + t % 3 / 20}\n" for t in range(15)))
    for name, words in COMMANDS.items():
        subprocess.run([folder / "peano", *words, "--html", f"{name}.html"], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture(params=[1200, 375], ids=["desk", "phone"])
def visit(request, browser, folder):
    """Opens a page, and afterwards checks that it asked for nothing and complained of nothing."""
    page = browser.new_page(viewport={"width": request.param, "height": 800})
    requests, complaints, opened = [], [], []
    page.on("request", lambda r: requests.append(r.url))
    for event in "console", "pageerror", "dialog":
        page.on(event, lambda complaint: complaints.append(str(complaint)))

    def go(name):
        opened.append((folder / f"{name}.html").as_uri())
        page.goto(opened[-1])
        if pictures := os.environ.get("PEANO_SCREENSHOTS"):
            page.screenshot(path=Path(pictures) / f"{name}-{request.param}.png", full_page=True)
        return page

    yield go
    page.close()
    assert (requests, complaints) == (opened, [])


@pytest.mark.parametrize("name", COMMANDS)
def test_answers_fit_the_window(visit, name):
    page = visit(name)
    assert page.locator("h2").count() == 6
    assert page.locator("figure > div > svg").count() >= 2
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("name", COMMANDS)
def test_pointing_shows_the_values(visit, name):
    page = visit(name)
    panel = page.locator("[data-spots]").first
    panel.scroll_into_view_if_needed()
    x, y, row = map(float, panel.get_attribute("data-spots").split(",")[-1].split())
    box = panel.locator("svg").bounding_box()
    scale = box["width"] / panel.locator("svg").evaluate("svg => svg.viewBox.baseVal.width")
    page.wait_for_function("new Promise(done => requestAnimationFrame(() => done(true)))")  # the scroll has ended
    page.mouse.move(box["x"] + x * scale, box["y"] + box["height"] - y * scale)
    cells = page.locator("#records tbody tr").nth(int(row)).locator("td").all_text_contents()
    assert page.locator("#tip").is_visible()
    assert page.locator("#tip dd").all_text_contents() == [text for text in cells if text]
    page.mouse.move(0, 0)
    assert not page.locator("#tip").is_visible()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_table_sorts(visit, name):
    page = visit(name)
    for descending in False, True:
        page.locator("#records th").nth(1).click()
        texts = page.locator("#records td:nth-child(2)").all_text_contents()
        values = [float(text) for text in texts if text]
        assert len(set(values)) > 10 and values == sorted(values, reverse=descending)
        assert all(texts[: len(values)])


@pytest.mark.parametrize(
    ("name", "texts"), [("run", [CATEGORY, MESSAGE]), ("report", [CATEGORY, MESSAGE]), ("fit", [HEADER])]
)
def test_markup_stays_text(visit, name, texts):
    page = visit(name)
    for text in texts:
        assert text in page.inner_text("body")
    assert (page.locator("img, b").count(), page.locator("script").count()) == (0, 1)
