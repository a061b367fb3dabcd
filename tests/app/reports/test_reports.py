import os
import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from threading import Event
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageChops

from tests.app.reports.reading import pdf_pages
from tests.app.towns import fork
from tflow_app.cli import main
from tflow_app.reports import allowance, write_report
from tflow_app.reports.animation import frame_times
from tflow_app.reports.compose import arrivals_of, compose
from tflow_app.reports.content import Facts, Table, Text
from tflow_app.reports.pages import Style, wrapped
from tflow_app.reports.subject import subject_of
from tflow_app.state.result import Result
from tflow_core import (
    Cancelled,
    Closure,
    Edge,
    InputError,
    Node,
    Scenario,
    Sink,
    Study,
    Supply,
    Traffic,
    Window,
    load,
    solve,
)
from tflow_core.analysis.whatif.plans import PLANS
from tflow_core.model.assumptions import Assumption
from tflow_core.model.units import format_duration
from tflow_core.problems.table import QUESTIONS

MARKUP = '<img src="x"><b>A&amp;B</b>'

pytestmark = pytest.mark.usefixtures("qapp")


def rooms(count=2, name="Room", **fields):
    """Room k holds 10 + k people, and has its own door: 1 a second, 5 s long."""
    nodes = [Node(f"r{k}", k % 70, k // 70 + 9, (Supply(10 + k),), name=f"{name} {k}") for k in range(count)]
    doors = [Edge(f"d{k}", f"r{k}", "out", (Window(0, None, 1, 5),), f"{name} door") for k in range(count)]
    return Scenario((*nodes, Node("out", 0, 0, sink=Sink())), doors, unit="people", **fields)


def report_of(answer, **options):
    return compose(subject_of(answer, True, None, None), **{"fixes": False, **options})


def sections(answer, **options):
    """By title. That of page one is empty."""
    report = report_of(answer, **options)
    return {"": report.front} | {each.title: each.blocks for each in (*report.body(), *report.appendix())}


def figures(blocks):
    return {fact.label: (fact.value, fact.note) for b in blocks if isinstance(b, Facts) for fact in b.items}


def rows(blocks):
    return next(block.rows for block in blocks if isinstance(block, Table))


def words(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Text))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_page_one_has_the_three_figures_as_worked_out_by_hand():
    found = sections(solve(rooms(credit="Survey office", warnings=("Two widths were guessed.",))))
    assert found[""][0].answer == "With this plan, all 21 people are out after 16 s."
    assert figures(found[""]) == {
        "Who leaves": ("21 people", ""),
        "With this plan": ("16 s", ""),
        "Left to themselves": ("16 s", ""),
        "Best case": ("16 s", "proven"),
    }
    assert "Two widths were guessed." in words(found[""])
    assert rows(found["Exits"]) == [("out", "21")]
    assert "steps of 1 s" in (method := words(found["Assumptions and method"])) and "Survey office" in method


def test_page_one_counts_people_and_vehicles_and_names_a_closure_with_what_lifting_it_gains():
    # By the bridge, 230 vehicles at 1 a second and 21 s of road; by the hill, 14 s more.
    town = replace(fork(), persons_per_vehicle=2, study=Study(closures=[Closure("Works", ["hill"])]))
    found = sections(solve(town), fixes=None)
    assert figures(found[""])["Who leaves"] == ("460 people", "in 230 vehicles")
    assert figures(found[""])["With this plan"][0] == "4 min 11 s"
    assert "Closed: Hill Road (Works) from the start." in words(found[""])
    saved = 251 - solve(fork(), "one-route").time
    assert f"Lifting the closure “Works” saves {format_duration(saved)}." in words(found[""])


def test_page_one_says_who_does_not_get_out_and_what_is_past_the_deadline():
    scenario = rooms(deadline=12)
    shut = replace(scenario.edges[0], windows=(Window(0, 4, 1, 5),))
    front = sections(solve(replace(scenario, edges=(shut, scenario.edges[1]))))[""]
    assert front[0].answer == "With this plan, 6 of 21 people do not get out."
    assert "Room 0" in front[0].rest and "Closed: Room door from 4 s." in words(front)
    assert figures(front)["Best case"] == ("6 not out", "the rest in 16 s")
    assert "The last are out 4 s after the deadline." in words(sections(solve(scenario))[""])


def test_page_one_says_what_is_not_proven():
    unproven = replace(solve(rooms(deadline=12), "max-flow"), optimal=False, bound=15, at_most=None)
    cautions = [b.text for b in sections(unproven)[""] if isinstance(b, Text) and b.style == "caution"]
    assert len(cautions) == 1 and "ot proven" in cautions[0] and "15 people" in cautions[0]


def test_solves_that_take_too_long_are_stopped_and_page_one_says_so(monkeypatch):
    monkeypatch.setattr(allowance, "_CLOCK_SHARE", 1e12)
    front = sections(solve(rooms()), fixes=None)[""]
    assert figures(front)["With a plan"] == ("not found", "") and figures(front)["Best case"][0] == "16 s"
    assert "took too long" in words(front) and "cut short" in words(front)


def test_a_no_names_who_is_left_and_the_deadline_that_was_asked():
    answer = solve(rooms(deadline=600), "feasibility", deadline=12)
    found = sections(answer)
    assert rows(found["Sources"]) == [("Room 1", "11", "7", "4"), ("Room 0", "10", "7", "3")]
    assert "The deadline is 12 s." in words(found[""])
    assert arrivals_of(Result.prepared(answer)).deadline == 12


def pass_plan(**station):
    contact = Edge("up", "a", "b", (Window(10, 30, 1000, 1),))
    nodes = Node("a", supplies=(Supply(5000),)), Node("b", sink=Sink(), **station)
    return Scenario(nodes, (contact,), unit="bytes", kind="contacts")


def test_only_the_appendix_says_what_each_contact_carries():
    title, answer = "Appendix: What each contact carries", solve(pass_plan())
    assert title not in sections(answer)
    assert rows(sections(answer, appendix=True)[title]) == [("a → b", "a", "10 s to 15 s", "5 kB", "25%")]


def test_an_operator_gets_flows_recorders_and_bookings():
    nodes = Node("a", storage=4000, antennas=1), Node("b", antennas=1, name="Kiruna")
    traffic = (Traffic("Images", "a", ("b",), (Supply(5000),)),)
    answer = solve(replace(pass_plan(), nodes=nodes, traffic=traffic), "max-flow", deadline=40)
    found, (_, booking) = sections(answer), answer.bookings
    assert rows(found["Flows"])[0][:4] == ("Images", "5 kB", "4 kB", "80.0 %")
    assert rows(found["Recorders"]) == [("a", "4 kB", "4 kB", "1 kB", "5 kB")]
    times = map(format_duration, (booking.start, booking.end, booking.end - booking.start))
    assert found["Bookings"][-1].rows == [("Kiruna", "a", *times)]
    assert figures(next(iter(found.values())))["Bookings"][0] == "1"


def test_a_long_table_is_cut_short_and_is_whole_in_the_appendix():
    found = sections(solve(rooms(40, deadline=600), "max-flow"), appendix=True)
    assert len(rows(found["Sources"])) == 12 and rows(found["Sources"])[0][0] == "Room 39"
    assert "Of 40 sources, these are the 12 largest." in words(found["Sources"])
    assert len(rows(found["Appendix: All sources"])) == len(rows(found["Appendix: Routes"])) == 40


def test_an_imported_town_is_reported_without_ids_options_or_commands(tmp_path):
    ids = {node.id: str(77001 + k) for k, node in enumerate(fork().nodes)}
    nodes = [replace(node, id=ids[node.id], name="") for node in fork().nodes]
    edges = [
        replace(edge, id=f"7701{k}", tail=ids[edge.tail], head=ids[edge.head], name=edge.name * (k == 2))
        for k, edge in enumerate(fork().edges)
    ]
    note = Assumption(
        "Skipped 2: a link is closed or private (option private) (way 77021, way 77022)", "high"
    )
    study = Study(closures=[Closure("Works", ["77014"], 60)])
    town = replace(fork(), nodes=nodes, edges=edges, study=study, assumptions=(note,), warnings=(note.text,))
    for question in ("quickest", "max-flow"):
        write_report(solve(replace(town, deadline=100), question), tmp_path / "r.html", appendix=True)
        text = Page(tmp_path / "r.html").text
        assert "closed or private" in text and "Bottlenecks" in text and "Measures" in text
        assert not re.findall(r"770\d\d|\(option|--\w|tflow [a-z]", text)


def test_six_pages_hold_any_names_and_page_one_stands_alone(tmp_path):
    wordy = "of the very long name " * 30
    notes = tuple(f"Note {k} {wordy}" for k in range(20))
    scenario = replace(rooms(24, wordy, deadline=12), name=wordy, description=wordy * 9, warnings=notes)
    shutting = [replace(e, windows=(Window(0, 3 + k, 1, 5),)) for k, e in enumerate(scenario.edges)]
    write_report(solve(replace(scenario, edges=shutting), "max-flow"), tmp_path / "r.pdf", fixes=False)
    pages = pdf_pages(tmp_path / "r.pdf")
    assert len(pages) <= 6 and "Assumptions and method" in "".join(pages)
    assert "Main assumptions" in pages[0] and "This is a best case" in pages[0]


@pytest.mark.parametrize("time", ["1 h 55 min 28 s", "2028-11-22 00:00:00 UTC", "21 Nov 04:39:33", "12.8 GB"])
def test_no_time_is_broken_across_lines(time):
    text, style = f"It is all done by {time} at the latest", Style(12)
    assert all(
        any(time in line.replace("\xa0", " ") for line in wrapped(text, style, w)) for w in range(190, 330, 7)
    )


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_has_a_report(question, tmp_path):
    options = {"priority": {"order": ["r1", "r0"]}, "single-departure": {"departures": 3}}.get(question, {})
    scenario = rooms(deadline=12)
    growing = [replace(edge, windows=(Window(0, 20, 1, 5, rate_slope=1),)) for edge in scenario.edges]
    answer = solve(replace(scenario, edges=growing), question, **options)
    write_report(answer, tmp_path / "r.html", appendix=True)
    headline = "are out after 16 s." if question in PLANS else answer.summary[0]
    assert headline in Page(tmp_path / "r.html").text


def test_names_stay_text_in_a_page_that_needs_no_other_file(tmp_path):
    scenario = replace(rooms(name=MARKUP), name=MARKUP, description=MARKUP, credit=MARKUP, warnings=(MARKUP,))
    write_report(answer := solve(scenario), tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert "b" not in page.tags and f"{MARKUP} 1" in page.text
    assert "What to do first" in page.text
    assert len(page.links) == 2 and all(link.startswith("data:image/png") for link in page.links)
    write_report(answer, tmp_path / "map.svg")
    drawing = ElementTree.parse(tmp_path / "map.svg").getroot()
    assert MARKUP in "".join(drawing.itertext()) and not drawing.findall(".//{*}b")


def test_a_pdf_keeps_names_and_every_row_across_the_pages_of_its_appendix(tmp_path):
    answer = solve(replace(rooms(55, deadline=600), name=MARKUP), "max-flow")
    write_report(answer, tmp_path / "r.pdf", fixes=False, appendix=True)
    text = "".join("".join(pdf_pages(tmp_path / "r.pdf")).split())
    assert MARKUP.replace(" ", "") in text and text.count("FromByTo") > 1
    assert all(f"Room{k}Roomdoorout{10 + k}" in text for k in range(55))


def test_the_animation_moves_and_reports_progress(tmp_path):
    seen = []
    write_report(
        solve(rooms()), tmp_path / "a.gif", size=(300, 200), frames=5, progress=lambda *a: seen.append(a)
    )
    with Image.open(tmp_path / "a.gif") as gif:
        first = gif.convert("RGB").crop((0, 30, 300, 230))
        gif.seek(2)
        assert gif.n_frames == 5 and seen
        assert ImageChops.difference(first, gif.convert("RGB").crop((0, 30, 300, 230))).getbbox()


def test_the_animation_of_a_contact_plan_skips_idle_time():
    result = Result.prepared(solve(load("example:mars")))
    times, motion = frame_times(result, 40)[0], result.motion
    assert all(((motion.start - 1e-6 <= t) & (t <= motion.last_arrival + 1e-6)).any() for t in times)
    assert times[-1] == motion.duration


def test_a_report_tells_its_progress_and_stops_when_cancelled_in_its_own_solves(tmp_path, monkeypatch):
    monkeypatch.setattr("tflow_core.control._SECONDS_BETWEEN_REPORTS", 0)
    for stage in ("Finding a plan", "Trying measures. ", "Laying out"):
        seen = []
        with pytest.raises(Cancelled):
            write_report(
                solve(rooms()),
                tmp_path / "r.pdf",
                progress=lambda _, step, seen=seen: seen.append(step),
                cancel=lambda seen=seen, stage=stage: any(step.startswith(stage) for step in seen),
            )
        assert seen[-1].startswith(stage) and not (tmp_path / "r.pdf").exists()


def test_cancelling_or_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    (folder := tmp_path / "out").mkdir()
    (path := folder / "a.gif").write_bytes(b"old")
    answer, cancel = solve(rooms()), Event()
    with pytest.raises(Cancelled):
        write_report(answer, path, cancel=cancel, progress=lambda _, step: "Frame" in step and cancel.set())

    def full(_):
        raise OSError(28, "full")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        write_report(answer, path, size=(200, 200), frames=2)
    assert [file.read_bytes() for file in folder.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o r.docx", "suffix must be"),
        ("-o no/r.pdf", "folder does not exist"),
        ("-o r.png --size big", "960x600"),
        ("-o r.png --size 9x9", "each side"),
        ("-o r.gif --frames 1", "frames"),
        ("-o r.gif --size 4000x4000", "too large"),
        ("-o r.png --appendix", "only a report"),
        ("-o r.gif --picture arrivals", ".png or .svg"),
    ],
)
def test_bad_requests_get_one_message(flags, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["report", "example:office", *flags.split()]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.glob("r.*"))


def test_the_command_needs_no_display(tmp_path):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [
        sys.executable,
        "-m",
        "tflow_app",
        "report",
        "example:mars",
        "--no-fixes",
        "-o",
        tmp_path / "r.pdf",
    ]
    subprocess.run(command, env=environment, check=True, timeout=300)
    data = (tmp_path / "r.pdf").read_bytes()
    assert data.startswith(b"%PDF") and b"/FontFile" in data
    assert len(re.findall(rb"/Type /Page\b", data)) <= 3
