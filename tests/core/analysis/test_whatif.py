import csv
import json
import sys
from dataclasses import replace

import pytest

from tests.deciding import chain, relay_scenario
from tflow_app.cli import main
from tflow_core import Cancelled, Edge, InputError, Node, Sink, Window, load, save, solve, whatif
from tflow_core.model.editing import put, remove


@pytest.fixture
def village():
    """120 vehicles, a one-lane bridge, and a slow ford that is never worth taking."""
    scenario = chain((Window(rate=1, transit=10),), (Window(rate=9, transit=5),), supply=120, unit="vehicles")
    bridge = replace(scenario.edges[0], name="Mill bridge", lanes=1)
    return put(scenario, edges=[bridge, Edge("ford", "n0", "n2", (Window(rate=1, transit=500),), "Ford")])


@pytest.fixture
def run(capsys, village, tmp_path):
    shut = whatif.variant_between("=No bridge", village, remove(village, edges=["e0"]))
    save(whatif.with_variant(village, shut), tmp_path / "village.tflow")

    def run(command, *words):
        return main([command, str(tmp_path / "village.tflow"), *map(str, words)]), *capsys.readouterr()

    return run


def test_a_variant_round_trips_and_notices_a_changed_base(village):
    changed = put(remove(village, edges=["ford"]), [Node("hill", sink=Sink(5))], [Edge("up", "n1", "hill")])
    changed = replace(changed, deadline=60)
    variant = whatif.variant_between("Hill", village, changed)
    assert (len(variant.nodes), len(variant.edges)) == (1, 1)
    assert whatif.apply_variant(village, variant) == changed
    with pytest.raises(InputError, match=r"'Hill' no longer fits.*edge 'ford'"):
        whatif.apply_variant(remove(village, edges=["ford"]), variant)
    with pytest.raises(InputError, match=r"'Hill' no longer fits.*no node 'n1'"):
        whatif.apply_variant(remove(village, nodes=["n1"]), variant)
    with pytest.raises(InputError, match="the scenario has 'Hill'"):
        whatif.apply_variant(whatif.with_variant(village, variant), "hill")


def test_the_best_fix_says_what_it_gains_and_applies(village):
    best = whatif.rank_fixes(solve(village))[0]
    assert best.helps and best.sentence == "One more lane on Mill bridge saves 1 min."
    assert best.apply(village).edge("e0").lanes == 2
    assert solve(best.apply(village)).time == best.time == 75


def test_fixes_extend_windows_and_enlarge_shelters_and_storage(village):
    def helping(scenario):
        return [o.sentence for o in whatif.rank_fixes(solve(scenario, "max-flow", deadline=100)) if o.helps]

    assert helping(put(village, [Node("n2", sink=Sink(40))])) == [
        "Room for another 10 vehicles at n2 gains 10 vehicles."
    ]
    assert "Keeping n0 → n1 open 10 s longer gains 20 units." in helping(chain((Window(0, 40, 2),)))
    relay = chain((Window(0, 10, 5),), (Window(20, 30, 5),), storage=7)
    assert helping(relay) == ["Doubling the storage at n1 gains 7 units."]


@pytest.mark.parametrize("losing", ["edges", "contacts", "nodes"])
def test_failures_match_solving_afresh(losing):
    skipped = 0
    for seed in range(4):
        scenario = relay_scenario(seed)
        outcomes = whatif.rank_failures(solve(scenario, "max-flow"), losing, workers=1)
        amounts = [solve(outcome.apply(scenario), "max-flow").delivered for outcome in outcomes]
        assert [outcome.delivered for outcome in outcomes] == amounts == sorted(amounts)
        skipped += sum(not outcome.solved for outcome in outcomes)
    assert skipped or losing == "nodes"


def test_failures_in_words(village):
    assert [outcome.sentence for outcome in whatif.rank_failures(solve(village))][::2] == [
        "Losing Mill bridge adds 9 min.",
        "Losing Ford makes no difference.",
    ]
    assert whatif.rank_failures(solve(village), "nodes")[0].effect == "strands 120 vehicles for good"


def test_comparison(village):
    found = whatif.compare(solve(village), solve(remove(village, edges=["e0"])))
    assert found.edges == {"e0": -120, "e1": -120, "ford": 120}
    assert (found.outcome.time_change, found.baseline_curve[0][-1], found.curve[0][-1]) == (485, 135, 620)
    with pytest.raises(InputError, match="must be the same"):
        whatif.compare(solve(village), solve(village, "max-flow", deadline=9))


def test_workers_agree_report_as_they_go_and_cancel(village):
    baseline, variants, seen = solve(village), whatif.demands(village, [0.5, 1, 2]), []
    variants.append(whatif.Variant("Stale", removed_edges=("gone",)))
    outcomes = whatif.sweep(baseline, variants, workers=2, on_result=seen.append)
    assert outcomes == whatif.sweep(baseline, variants, workers=1)
    assert [outcome.time for outcome in outcomes] == [75, 135, 255, None] and len(seen) == 4
    assert "not there" in outcomes[-1].error
    reports = []
    with pytest.raises(Cancelled):
        whatif.sweep(
            baseline,
            variants,
            workers=2,
            progress=lambda *r: reports.append(r),
            cancel=lambda: len(reports) > 1,
        )


def test_command_line(run, tmp_path):
    assert "saves 1 min" in run("sweep", "--fixes")[1]
    status, out, _ = run("sweep", "--close", "Mill bridge", "--at", "1min..3min..1min", "--json")
    assert (status, [row["time"] for row in json.loads(out)["outcomes"]]) == (0, [560, 135, 135])
    out = run("sweep", "--demand", "50%,2", "--question", "feasibility", "--deadline", 135)[1]
    assert "still fits" in out and "leaves 120 vehicles behind" in out
    run("sweep", "--variants", "--csv", tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert row["time"] == "620" and not row["name"].startswith("=")
    answer = json.loads(run("solve", "--variant", "=No bridge", "--routes", "--json")[1])
    assert [(route["edges"], route["arrives"]) for route in answer["routes"]] == [(["ford"], [500, 620])]


@pytest.mark.parametrize(
    "words",
    [
        (),
        ("--close", "e0"),
        ("--demand", "2..1..1"),
        ("--demand", "0..1e9..1"),
        ("--close", "x", "--at", "1"),
        ("--fixes", "--workers", "0"),
    ],
)
def test_bad_sweeps_get_one_message(run, words):
    status, out, err = run("sweep", *words)
    assert (status, out, len(err.splitlines())) == (2, "", 1)


def test_without_dask_it_says_what_to_install(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = run("sweep", "--failures", "--scheduler", "tcp://127.0.0.1:1")
    assert status == 2 and "needs Dask" in err


def test_a_cluster_gives_the_same_table(run):
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "processes": False,
        "n_workers": 1,
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**local, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        assert (
            run("sweep", "--failures", "--scheduler", cluster.scheduler_address)[:2]
            == run("sweep", "--failures")[:2]
        )
        assert cluster.scheduler.n_tasks


def test_the_town_example_has_a_fix():
    assert whatif.rank_fixes(solve(load("example:town")), 2, workers=1)[0].helps
