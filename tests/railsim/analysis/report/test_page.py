import csv
import io
import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import railsim
from libfiles.errors import InputError
from railsim.analysis.report.page import write_report
from railsim.analysis.report.showcase import Showcase
from railsim.analysis.risk.gathering import Choices, Gathering
from railsim.cli.app import app
from tests.conftest import lacking
from tests.railsim.analysis.risk.recorded import HOSTILE_NAME, STUCK, drive


def downloads(page):
    links = re.findall(r'download="([\w-]+)\.csv" href="data:text/csv;base64,([^"]*)"', page)
    texts = {name: b64decode(content).decode("utf-8-sig") for name, content in links}
    assert len(texts) == len(links) == page.count("<figure>")
    return {name: list(csv.DictReader(io.StringIO(text))) for name, text in texts.items()}


@pytest.fixture(scope="module")
def report(cli, study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fitted = Gathering([study], Choices()).count(lambda _: None)
    (folder / "m.json").write_text(fitted.to_file().to_json(), "utf-8")
    cli("report", study, "--out", folder / "r.html", "--model", folder / "m.json", "--incidents", 1)
    return folder / "r.html"


@pytest.fixture(scope="module")
def page(report):
    return report.read_text("utf-8")


def test_findings_come_first_and_every_section_follows(page):
    titles = re.findall(r"<h2>(.*?)</h2>", page)
    assert titles[:10] + titles[-4:] == [
        "Findings", "Sessions", "Speed", "Forecast", "Risk over time", "Risk by state",
        "State occupancy", "Causes", "Validation", "Driver reliability", "Failure index",
        "Safety targets", "Incidents", "Incident 1: crossing collision",
    ]  # fmt: skip
    assert "6 sessions on the autopilot, 24 minutes in all, had 3 accidents" in page


def test_page_needs_no_other_file(page):
    addresses = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert all(address.startswith(("data:", "#")) for address in addresses)
    assert not re.search(r"url\(|@import|<script|<link", page)


def test_every_figures_numbers_are_offered_and_add_up(page):
    tables = downloads(page)
    assert all(tables.values())
    by_participant = tables["risk-by-participant"]
    assert sum(int(row["Accidents"]) for row in by_participant) == 3
    assert sum(float(row["Expected accidents"]) for row in by_participant) == pytest.approx(3)
    assert sum(float(row["share"]) for row in tables["occupancy"]) == pytest.approx(1)
    from_49 = [float(row["chance"]) for row in tables["matrix"] if row["from"] == "49"]
    assert sum(from_49) == pytest.approx(1)


def test_users_text_stays_text(page):
    assert HOSTILE_NAME in unescape(page)
    assert f"'{HOSTILE_NAME}" in {row["Participant"] for row in downloads(page)["drives"]}
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    labels = ["".join(ElementTree.fromstring(b64decode(each)).itertext()) for each in pictures]
    assert any(HOSTILE_NAME in text for text in labels)


def test_one_uneventful_session_agrees_with_its_score(study, tmp_path):
    shares = []
    write_report([study / "0-clear"], tmp_path / "r.html", progress=shares.append)
    (row,) = downloads((tmp_path / "r.html").read_text("utf-8"))["risk-by-participant"]
    risk = railsim.open_session(study / "0-clear").score()["trains"][0]["risk"]
    assert float(row["Cumulative 1/M"]) == pytest.approx(risk["cumulative"], rel=1e-12)
    assert sum(shares) == pytest.approx(1)


def test_session_that_ended_at_once_still_gets_a_page(tmp_path):
    drive(tmp_path / "s", duration_s=0.02)
    sections = write_report([tmp_path / "s"], tmp_path / "r.html")
    assert "0 accidents" in sections[0].findings[0].text


def test_report_is_never_written_over_a_log(study):
    with pytest.raises(InputError, match=r"\.html"):
        write_report([study], study / "0-clear" / "ctc.tsv")


def test_each_condition_gets_a_panel_before_any_gets_two():
    showcase = Showcase()
    for name in ("a1", "a2", "a3", "a4", "a5", "b1", "b2", "c1"):
        if showcase.makes_room(name[0]):
            showcase.items.append(name)
    assert showcase.items == ["a1", "a2", "b1", "c1"]


PROBE = """<iframe id="frame" src="r.html" width="{width}" height="800"></iframe>
<pre id="found"></pre>
<script>onload = () => {{
  const page = frame.contentDocument;
  found.textContent = JSON.stringify({{
    pictures: [...page.images].map(image => image.naturalWidth),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    lost: [...page.querySelectorAll('a[href^="#"]')]
      .filter(link => !page.querySelector(link.hash)).length,
    styled: getComputedStyle(page.querySelector('.findings')).listStyleType,
  }});
}};</script>"""


@pytest.mark.slow
@pytest.mark.parametrize("width", [1200, 420])
def test_chromium_draws_every_picture_within_the_window(report, tmp_path, width):
    browser = shutil.which("chromium") or shutil.which("google-chrome") or lacking("Chromium")
    probe = report.with_name(f"probe-{width}.html")
    probe.write_text(PROBE.format(width=width))
    flags = [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
        "--disable-background-networking", "--disable-component-update",
        "--allow-file-access-from-files", f"--user-data-dir={tmp_path}", "--dump-dom",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]  # fmt: skip
    done = subprocess.run(
        [browser, *flags, probe.as_uri()], capture_output=True, text=True, timeout=180
    )
    found = json.loads(re.search(r'<pre id="found">(.+?)</pre>', done.stdout)[1])
    assert len(found["pictures"]) > 10
    assert all(found["pictures"])
    assert (found["overflow"], found["lost"], found["styled"]) == (0, 0, "none")


def test_the_peak_is_timed_from_when_it_was_reached(page):
    moments = [m for m in downloads(page)["instantaneous-risk"] if m["p_horizon"]]
    when, name = re.search(r"first reached (\S+) s into ([\w-]+)", page).groups()
    top = max((m for m in moments if m["drive"] == name), key=lambda m: float(m["p_horizon"]))
    assert float(when) == pytest.approx(float(top["time_s"]), abs=0.05)


def test_causes_counts_the_reports_near_collisions_when_given_its_model(report, tmp_path):
    model, folder = str(report.with_name("m.json")), tmp_path / "s"
    drive(folder, [{**STUCK, "for_s": 8}], 100, changes={"risk_model": model})
    findings = write_report([folder], tmp_path / "r.html")[0].findings
    assert "0 accidents and 1 near collision" in findings[0].text
    assert "Near collisions are judged by that model too" in findings[2].text
    own, same = (
        json.loads(CliRunner().invoke(app, ["risk", "causes", str(folder), "--json", *more]).stdout)
        for more in ([], ["--model", model])
    )
    assert (len(own["near_collisions"]), len(same["near_collisions"])) == (0, 1)
    assert "a model fitted to these inputs" in own["near_collision_basis"]
    peak_s = same["near_collisions"][0]["time_s"]
    assert f"first reached {peak_s:.1f} s" in (tmp_path / "r.html").read_text("utf-8")
