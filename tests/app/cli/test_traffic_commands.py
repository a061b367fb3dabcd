import json

import pytest

from tflow_app.cli import main
from tflow_core import ScenarioBuilder, load, save, solve
from tflow_core.analysis.whatif.cases import demands
from tflow_core.analysis.whatif.variants import apply_variant, variant_between, with_variant


@pytest.fixture
def files(tmp_path):
    builder = ScenarioBuilder(unit="bits", deadline=100)
    builder.add_node("sat", storage="30 MB")
    for station in ("north", "south"):
        builder.add_node(station)
        builder.add_edge("sat", station, rate="10 MB/s", start=50, end=60)
    save(builder.build(), tmp_path / "plan.tflow")
    (tmp_path / "flows.csv").write_text("id,from,to,rate\nimages,sat,north,1 MB/s\n")
    return [str(tmp_path / "plan.tflow"), "--traffic", str(tmp_path / "flows.csv")]


@pytest.fixture
def said(capsys):
    def run(*words, status=0):
        assert main(list(words)) == status
        return "".join(capsys.readouterr())

    return run


def test_solve_and_info_give_each_flow_and_recorder(files, said):
    text = said("solve", *files, "--question", "max-flow")
    assert "images: 40 MB of 100 MB delivered" in text and "50 MB would lose nothing" in text
    assert json.loads(said("solve", *files, "--json"))["time"] is None
    assert "1 flow (100 MB)" in said("info", *files)


def test_source_and_sink_keep_their_meaning_and_warn(files, said):
    text = said("solve", *files, "--question", "max-flow", "--source", "sat", "--sink", "south")
    assert "At most 100 MB" in text and "any destination accepts any data" in text


def test_exports_and_reports_name_the_flows(files, said, tmp_path):
    asked = [*files[1:], "--question", "max-flow"]
    said("convert", files[0], str(tmp_path / "plan.csv"), "--to", "plan-csv", *asked)
    heading, row, *_ = (tmp_path / "plan.csv").read_text().splitlines()
    assert heading.endswith(",traffic") and row.endswith(",images")
    for name, format in (("plan.xlsx", "plan-xlsx"), ("plan.ionrc", "ion")):
        text = said(
            "convert", files[0], str(tmp_path / name), "--to", format, *asked[: 4 if "-" in format else 2]
        )
    assert "cannot hold traffic" in text
    said("report", files[0], "-o", str(tmp_path / "report.html"), *asked)
    assert "lost to the full recorder of sat" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_what_if_holds_its_own_traffic(files, tmp_path):
    plain = load(files[0])
    scenario = load(files[2], format="traffic", into=plain)
    save(with_variant(scenario, *demands(scenario, [0.5])), tmp_path / "halved.tflow")
    halved = apply_variant(load(tmp_path / "halved.tflow"), "Demand at 50%")
    assert solve(halved, "max-flow").result.traffic[0].recorder_full == 0
    save(with_variant(scenario, variant_between("None", scenario, plain)), tmp_path / "none.tflow")
    assert apply_variant(load(tmp_path / "none.tflow"), "None").traffic == ()
