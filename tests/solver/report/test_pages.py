"""The HTML pages, as a browser shows them."""

import os
import re
import shutil
import subprocess

import pytest

import xmpy
from tests.support import hard_model
from xmpy.cli.main import main
from xmpy.report.pages import COLOURS

NAME = "<b id=bold>&amp;"
# Added to a page: what the browser has made of it, written into the title.
PROBE = """<script>
const seen = e => e.getBoundingClientRect().width > 1 && e.getBoundingClientRect().height > 0;
const count = query => [...document.querySelectorAll(query)].filter(seen).length;
document.title = [count('.line'), count('.dots'), count('.pattern path'), count('.bar'),
  count('#bold'), performance.getEntriesByType('resource').length,
  document.documentElement.scrollWidth <= innerWidth].join(' ');
</script>"""


@pytest.fixture
def pages(tmp_path):
    xmpy.write(hard_model(60), model := tmp_path / f"{NAME}.mps")
    run, both = tmp_path / "run.html", tmp_path / "both.html"
    assert main(["solve", str(model), "--report", str(run), "--basis", "double_lu"]) == 0
    assert (
        main(["compare", str(model), "--packages", "schur,product_form", "--html", str(both)]) == 0
    )
    return run, both


def test_a_page_stands_alone_and_a_colour_has_one_meaning(pages):
    for text in (page.read_text() for page in pages):
        assert "&lt;b id=bold&gt;&amp;amp;" in text and not re.search(r"<script|src=|https?:", text)
        for colour in COLOURS[:7]:
            uses = re.findall(rf'{colour}"(?: title="|></i>)(\w+)', text)
            assert len(set(uses)) == 1 and len(uses) == text.count(colour)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_in_a_browser(pages, tmp_path):
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--disable-quic", "--dump-dom"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    for page, width, expected in (
        (pages[0], 1200, "2 1 3 1 0 0 true"),
        (pages[1], 500, "4 2 6 2 0 0 true"),
    ):
        page.write_text(page.read_text().replace("</body>", PROBE + "</body>"))
        command = ["chromium", *flags, f"--window-size={width},900", page.as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
        assert f"<title>{expected}</title>" in dom


def test_a_notebook_shows_results_and_reports():
    result = xmpy.solve(hard_model(30), timing=True)
    assert f"{result.objective:.12g}" in result._repr_html_()
    assert 'class="bar"' in result.report._repr_html_()
    assert 'class="bar"' not in xmpy.solve(hard_model(30)).report._repr_html_()
    crossed = xmpy.LinearProgram([1], col_lower=2, col_upper=1, col_names=[NAME])
    assert "<b " not in xmpy.solve(crossed)._repr_html_()
