from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from skyfield.api import EarthSatellite, wgs84
from skyfield.api import load as skyfield

from tests.core.formats.contacts.support import says, skipped_lines, windows
from tflow_core import Cancelled, InputError, load, solve
from tflow_core.formats.loading import import_file
from tflow_core.model.traffic import flows_from, with_flows

KIRUNA = "Kiruna,67.86,20.96,400"
LIGHT = 299_792.458


@pytest.fixture
def fleet(fixtures):
    return fixtures / "tle/fleet.tle"


def satellite(fleet, index):
    return EarthSatellite(*fleet.read_text().splitlines()[3 * index + 1 : 3 * index + 3])


def moments(plan, seconds):
    return skyfield.timescale().from_datetimes([plan.epoch + timedelta(seconds=int(s)) for s in seconds])


def test_it_opens_with_defaults_that_are_reported(fleet):
    imported = import_file(fleet)
    plan = imported.scenario
    assert [node.id for node in plan.nodes][:3] == ["ICE 1", "ICE 2", "TROPIC"]
    assert plan.epoch == datetime(2027, 6, 1, tzinfo=UTC) and {e.kind for e in plan.edges} == {"downlink"}
    assert {"stations", "mask", "start", "duration", "rate"} <= set(imported.notes.assumed)
    assert load(fleet, **imported.options).edges == plan.edges


def test_passes_agree_with_skyfield(fleet):
    plan = load(
        fleet, stations=KIRUNA, mask=15, start="2027-06-01 03:00", rate="8 Mbit/s", uplink_rate="64000"
    )
    ice, site = satellite(fleet, 0), wgs84.latlon(67.86, 20.96, 400)
    times, events = ice.find_events(site, *moments(plan, [0, 86400]), altitude_degrees=15)
    expected = [(time.utc_datetime() - plan.epoch).total_seconds() for time in times[events != 1]]
    found = windows(plan, "ICE 1", "Kiruna")
    assert len(found) > 4
    assert [time for window in found for time in window[:2]] == pytest.approx(expected, abs=1.5)
    for start, end, rate, transit in found:
        elevation, _, distance = (ice - site).at(moments(plan, range(start, end + 1))).altaz()
        assert elevation.degrees.min() > 14.98 and rate == 8 * 10**6
        assert 0 <= transit - distance.km.max() / LIGHT < 0.00101
    assert [(a, b, 64000, d) for a, b, _, d in found] == windows(plan, "Kiruna", "ICE 1")


def test_cross_links_are_open_just_while_in_reach(fleet):
    plan = load(fleet, cross_link_rate="5 Mbit/s", cross_link_range=2700, duration="3h")
    found, seconds = windows(plan, "ICE 1", "ICE 2"), np.arange(7, 10800, 31)
    apart = (satellite(fleet, 0) - satellite(fleet, 1)).at(moments(plan, seconds)).distance().km
    is_open = [any(start <= second <= end for start, end, *_ in found) for second in seconds]
    assert is_open == list(apart <= 2700) and 0 < sum(is_open) < len(seconds)
    assert found == windows(plan, "ICE 2", "ICE 1")


def test_the_earth_blocks_cross_links(fleet):
    plan = load(fleet, cross_link_rate="1", cross_link_range=20_000, duration="7d", satellites="90001,tropic")
    transits = [window[3] for window in windows(plan, "ICE 1", "TROPIC")]
    assert transits and max(transits) < 6000 / LIGHT


def test_stations_from_a_table(fleet, tmp_path):
    table = tmp_path / "stations.csv"
    table.write_text("Station;Lat;Lon;Altitude (m);Mask\nKiruna;67,86;20,96;400;20\n")
    assert load(fleet, stations_file=table).edges == load(fleet, stations=KIRUNA, mask=20).edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stations": "Kiruna,167,20"}, "latitude must be from -90"),
        ({"stations": "Kiruna"}, "expected NAME"),
        ({"stations": "A,1,1;A,2,2"}, "used twice"),
        ({"stations_file": "nowhere.csv"}, "no such file"),
        ({"mask": 91}, "mask"),
        ({"duration": "400 d"}, "31 days"),
        ({"satellites": "Mir"}, "has no 'Mir'"),
        ({"rate": "fast"}, "rate: "),
    ],
)
def test_bad_options_are_named(fleet, options, message):
    with pytest.raises(InputError, match=message):
        load(fleet, **options)


def test_damaged_and_repeated_elements_are_reported(read, fleet):
    lines = fleet.read_text().splitlines()
    lines[5] = lines[5].replace("97.6", "97.7")
    imported = read("\n".join([*lines, *lines[1:3], lines[2]]))
    assert len(skipped_lines(imported)) == 3 and says(imported.scenario.warnings, "checksum")
    assert len(imported.scenario.nodes) == 2 + 4


def test_old_elements_are_reported(fleet):
    assert says(load(fleet, start="2027-08-01", duration="1h").warnings, "minutes off")


def test_it_can_be_cancelled_between_passes(fleet):
    asked = iter(range(100))
    with pytest.raises(Cancelled):
        load(fleet, cancel=lambda: next(asked) > 8)


def test_a_deadline_that_nobody_gave_is_not_worded_to_the_millisecond(fleet):
    plan = load(fleet, duration="3 h")
    plan = with_flows(plan, flows_from(plan, {"from": "ICE 1", "to": "any station", "amount": "9 TB"}, ()))
    assert solve(plan, "max-flow").summary[0].endswith("can be delivered by the end of the last contact.")
    assert "by 2 h (2027-06-01 02:00:00 UTC)" in solve(plan, "max-flow", deadline="2 h").summary[0]


@pytest.mark.parametrize(
    "place", ["33.5 S,70.25 W", "s33.5°,W 70.25", "33°30'S,70° 15′ 0″ W", "-33°30',−70.25°"]
)
def test_a_station_may_be_placed_as_on_a_map(fleet, place):
    (site,) = load(fleet, stations=f"Andes,{place},,5", duration="3 h").globe.sites
    assert (site.latitude, site.longitude) == (-33.5, -70.25)


@pytest.mark.parametrize("latitude", ["33 W", "-33 S", "N 33 S", "33°75'"])
def test_a_doubtful_latitude_is_refused(fleet, latitude):
    with pytest.raises(InputError, match=r"Andes.*latitude: "):
        load(fleet, stations=f"Andes,{latitude},70")
