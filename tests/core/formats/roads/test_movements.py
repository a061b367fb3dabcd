"""Turns, lanes and signals in SUMO, GMNS and MATSim."""

import pytest

from tflow_core import load, solve
from tflow_core.model.editing import with_terminals

ROADS = ("aj", "jb", "jc")  # each takes 10 s


def time(scenario, amount, sinks):
    return solve(with_terminals(scenario, {"a": amount}, dict.fromkeys(sinks))).time


def test_sumo_turns_have_their_own_lanes_and_share_of_green(tmp_path):
    lanes = '<lane speed="10" length="100"/>' * 2 + '<lane speed="10" length="100" allow="bus"/>'
    text = "".join(f'<junction id="{id}" x="{x}" y="0"/>' for x, id in enumerate("ajbc"))
    text += "".join(f'<edge id="{id}" from="{id[0]}" to="{id[1]}">{lanes}</edge>' for id in ROADS)
    text += """<tlLogic id="j"><phase duration="36" state="G"/><phase duration="40" state="r"/></tlLogic>
        <connection from="aj" to="jb" fromLane="0" toLane="0" tl="j" linkIndex="0"/>
        <connection from="aj" to="jc" fromLane="2" toLane="0"/>"""
    (tmp_path / "a.net.xml").write_text(f"<net>{text}</net>")
    scenario = load(tmp_path / "a.net.xml")
    assert time(scenario, 100, "b") == 420  # 1,900 * 36 / 76 = 900 an hour
    assert time(load(tmp_path / "a.net.xml", capacities="sumo"), 100, "b") == 563  # 663 an hour
    assert time(scenario, 1, "c") is None
    assert time(load(tmp_path / "a.net.xml", turns=False), 1, "c") == 21


@pytest.mark.parametrize(("offset", "seconds"), [(0, 420), (38, 2553)])
def test_sumo_signals_in_a_row_pass_only_what_fits_between_them(tmp_path, offset, seconds):
    text = "".join(f'<junction id="{id}" x="{x}" y="0"/>' for x, id in enumerate("ajkb"))
    for id, metres in (("aj", 100), ("jk", 10), ("kb", 90)):
        text += f'<edge id="{id}" from="{id[0]}" to="{id[1]}"><lane speed="10" length="{metres}"/></edge>'
    for id, roads, start in (("j", 'from="aj" to="jk"', 0), ("k", 'from="jk" to="kb"', offset)):
        text += f"""<connection {roads} tl="{id}" linkIndex="0"/><tlLogic id="{id}" offset="{start}">
            <phase duration="36" state="G"/><phase duration="40" state="r"/></tlLogic>"""
    (tmp_path / "a.net.xml").write_text(f"<net>{text}</net>")
    assert time(load(tmp_path / "a.net.xml"), 100, "b") == pytest.approx(seconds, abs=3)  # 3 in each cycle


@pytest.fixture
def gmns(tmp_path):
    def gmns(**tables):
        links = "".join(f"\n{id},{id[0]},{id[1]},1,100,36,1800,2" for id in ROADS)
        tables["link"] = "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes" + links
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text + "\n")
        return load(tmp_path)

    return gmns


def test_gmns_movements_with_lanes_penalties_and_signal_timings(gmns):
    movement = "mvmt_id,node_id,ib_link_id,ob_link_id,start_ib_lane,penalty\n1,j,aj,jb,1,5"
    assert time(gmns(movement=movement), 100, "b") == 225
    assert time(gmns(movement=movement), 1, "c") is None
    signalled = gmns(
        signal_timing_plan="timing_plan_id,cycle_length\n1,76",
        signal_timing_phase="timing_phase_id,timing_plan_id,min_green\n7,1,36",
        signal_phase_mvmt="timing_phase_id,mvmt_id\n7,1",
    )
    assert time(signalled, 100, "b") == 425


@pytest.mark.parametrize(
    ("table", "text", "seconds"),
    [
        ("lane", "lane_id,link_id,allowed_uses\n1,aj,bus\n2,aj,auto", 220),
        ("segment", "segment_id,link_id,r_lanes_added\n1,aj,-1", 220),
        ("segment", "segment_id,link_id,lanes\n1,aj,3", 120),
        ("link_tod", "link_id,time_day,allowed_uses\naj,11111111_0000_0100,none", 3720),
    ],
)
def test_a_gmns_link_is_as_narrow_as_its_other_tables_say(gmns, table, text, seconds):
    assert time(gmns(**{table: text}), 100, "b") == seconds


def test_matsim_bans_the_next_links_of_its_mode(tmp_path):
    banned = '<attribute name="disallowedNextLinks">{"car":[["jb"]],"bus":[["jc"]]}</attribute>'
    text = "".join(f'<node id="{id}" x="{x}" y="0"/>' for x, id in enumerate("ajbc"))
    for id in ROADS:
        text += f'<link id="{id}" from="{id[0]}" to="{id[1]}" length="100" freespeed="10" capacity="3600">'
        text += f"<attributes>{banned if id == 'aj' else ''}</attributes></link>"
    (tmp_path / "a.xml").write_text(f"<network>{text}</network>")
    assert [time(load(tmp_path / "a.xml"), 1, sink) for sink in "bc"] == [None, 21]


def test_empty_columns_in_a_tntp_node_file_shift_nothing(tmp_path):
    (tmp_path / "a_net.tntp").write_text("<NUMBER OF NODES> 2\n1 2 600 1 1 ;\n")
    (tmp_path / "a_node.tntp").write_text("Node\tX\t\tY\t;\n1\t1000\t\t2000\t;\n\t2\t\t3000\t\t\t4000\t;\n")
    assert [(node.x, node.y) for node in load(tmp_path / "a_net.tntp").nodes] == [(1000, 2000), (3000, 4000)]
