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
pytestmark = [pytest.mark.long, pytest.mark.skipif(not BROWSER, reason="no Chromium on PATH")]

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
ITEM = {"failure": {"mean": "3 years"}, "repair": {"mean": 20}, "part": "kit", "crew": "fitters"}
PLANT = {
    "name": "A plant whose first page is as full as it gets",
    "time_unit": "h",
    "demand": 1,
    "economics": {"revenue": 1000, "repair_cost": 50},
    "crews": {"fitters": {"size": 2, "hours": "Mon-Fri 08:00-16:00", "overtime": True}, "contractors": 1},
    "stores": {"kit": {"stock": 4, "lead_time": {"mean": "2 weeks"}}},
    "shocks": {"turnaround": {"every": "4 years", "planned": True, "repair": {"mean": 300}, "crew": "contractors"}},
    "blocks": {"<b>unused": "V-0 and V-1"},
    "structure": "others",
    "components": {
        **{f"V-{i}": ITEM | {"description": MARKUP, "area": f"<b>Area {i % 12}"} for i in range(24)},
        "PT-1": ITEM | {"count": 3, "need": 2, "test": {"every": "1 year"}},
        "K-1": ITEM | {"maintenance": {"every": "6 months", "duration": {"mean": 8}}},
    },
}
WRITTEN = {"odd_names": ODD_NAMES, "plant": PLANT}
PAGES = ("head_of_line", "server_room", "kasumu", "odd_names", "plant")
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
      diagrams: [...page.querySelectorAll(".drawing > div")].filter(e => e.getBoundingClientRect().height > 30).length,
      spilling: [...page.querySelectorAll(".diagram g text")]
        .filter(e => e.getBBox().width > e.parentNode.querySelector("rect").getBBox().width)
        .concat([...page.querySelectorAll(".figure")].filter(e => e.scrollWidth > e.clientWidth))
        .map(e => e.textContent),
      lines: [...page.querySelectorAll("#curves .plot :is(.simulated, .speck)")]
        .filter(e => e.getBBox().width > 99).length,
    };
  }
  document.body.textContent = JSON.stringify(found);
};
</script>"""


def browse(page, action):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={page.parent / 'profile'}"]
    flags += ["--allow-file-access-from-files"]  # lets the probe measure the pages in its frames
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium does not start as root otherwise
    command = [BROWSER, *flags, action, page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pages")


@pytest.fixture(scope="module")
def seen(folder):
    for name in PAGES:
        model = build(WRITTEN[name]) if name in WRITTEN else sim.load(SCENARIOS / f"{name}.yaml")
        sim.report(model, out=folder / f"{name}.html", seed=1, precision=0.1, max_events=300_000)
    frames = [f'<iframe name="{n} {w}" width="{w}" src="{n}.html"></iframe>' for n in PAGES for w in WIDTHS]
    (folder / "probe.html").write_text(f"<!DOCTYPE html>{PROBE}<body>{''.join(frames)}</body>")
    shown = browse(folder / "probe.html", "--dump-dom")
    return json.loads(html.unescape(re.search("<body>(.*)</body>", shown, re.DOTALL)[1]))


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_fits_and_loads_nothing(seen, name, width):
    page = seen[f"{name} {width}"]
    assert page["overflow"] == page["requests"] == page["links"] == page["handlers"] == 0
    assert {"model", "measures", "curves", "causes", "timeline", "reproduce"} <= set(page["sections"])
    assert page["diagrams"] == 1
    assert page["spilling"] == []
    assert page["lines"] >= 2


def test_names_stay_text(seen):
    assert seen["odd_names 390"]["heading"] == MARKUP
    assert seen["odd_names 390"]["bold"] == seen["plant 390"]["bold"] == ""


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext on PATH")
def test_the_answer_fits_the_first_printed_page(seen, folder):
    """Letter is the shorter paper and A4 the narrower, so the page is given the lesser of each."""
    page = (folder / "plant.html").read_text("utf-8").replace("@page {", "@page { size: 210mm 11in;")
    (folder / "print.html").write_text(page, "utf-8")
    browse(folder / "print.html", f"--print-to-pdf={folder / 'print.pdf'}")
    command = ["pdftotext", "-l", "1", folder / "print.pdf", "-"]
    first = " ".join(subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split())
    for part in ("Production by year", "largest causes", "Bad (P90)", "best actions", "cannot stop"):
        assert part in first
