"""Pages are opened from local files in headless Chromium, in a frame of a phone's or a desktop's width."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import sim
from sim.model import build

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium on PATH")

SCENARIOS = Path(__file__).parents[2] / "scenarios"
MARKUP = "</title></pre></svg>\"'><script>document.title=1</script><img src=x.png> {{ 7*7 }} $x$ " + "W" * 40
ODD_NAMES = {
    "name": MARKUP,
    "time_unit": "<b>h</b>",
    "economics": {"revenue": 3},
    "states": {MARKUP: "normal", "<b>off": "down"},
    "clocks": {"<b>fix": {"mean": 2}},
    "transitions": [{"from": MARKUP, "to": "<b>off", "rate": 0.1}, {"from": "<b>off", "to": MARKUP, "clock": "<b>fix"}],
}
PAGES = ("head_of_line", "server_room", "kasumu", "odd_names")
WIDTHS = (390, 1200)
PROBE = """<script>
onload = () => {
  const found = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, all = [...page.querySelectorAll("*")];
    found[frame.name] = {
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      requests: frame.contentWindow.performance.getEntriesByType("resource").length,
      links: page.querySelectorAll("[src], [href], script, link, img, object, iframe").length,
      handlers: all.flatMap(e => e.getAttributeNames()).filter(name => name.startsWith("on")).length,
      bold: [...page.querySelectorAll("b")].map(e => e.textContent).join(""),
      heading: page.querySelector("h1").textContent,
      sections: [...page.querySelectorAll("section")].map(e => e.id),
      diagrams: [...page.querySelectorAll(".diagram")].filter(e => e.getBoundingClientRect().height > 30).length,
      lines: [...page.querySelectorAll("#curves .plot .simulated")].filter(e => e.getBBox().width > 99).length,
    };
  }
  document.body.textContent = JSON.stringify(found);
};
</script>"""


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    for name in PAGES:
        model = build(ODD_NAMES) if name == "odd_names" else sim.load(SCENARIOS / f"{name}.yaml")
        sim.report(model, out=folder / f"{name}.html", seed=1, precision=0.1, max_events=300_000)
    frames = [f'<iframe name="{n} {w}" width="{w}" src="{n}.html"></iframe>' for n in PAGES for w in WIDTHS]
    (folder / "probe.html").write_text(f"<!DOCTYPE html>{PROBE}<body>{''.join(frames)}</body>")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--allow-file-access-from-files"]  # lets the probe measure the pages in its frames
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium does not start as root otherwise
    command = [BROWSER, *flags, "--dump-dom", (folder / "probe.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    return json.loads(html.unescape(re.search("<body>(.*)</body>", shown, re.DOTALL)[1]))


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_fits_and_loads_nothing(seen, name, width):
    page = seen[f"{name} {width}"]
    assert page["overflow"] == page["requests"] == page["links"] == page["handlers"] == 0
    assert {"model", "measures", "curves", "causes", "timeline", "convergence", "reproduce"} <= set(page["sections"])
    assert page["diagrams"] == 1
    assert page["lines"] >= 2


def test_names_stay_text(seen):
    assert seen["odd_names 390"]["heading"] == MARKUP
    assert seen["odd_names 390"]["bold"] == ""
