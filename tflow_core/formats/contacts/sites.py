"""A table of stations, merged into a contact plan to put it on the world map."""

from dataclasses import replace

from tflow_core.errors import InputError
from tflow_core.formats.contacts.stations import HEADINGS, listed_stations
from tflow_core.formats.context import Reading
from tflow_core.formats.decimals import DECIMAL
from tflow_core.formats.delimited import key
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.tables import csv_file
from tflow_core.formats.tables.headings import names_roles
from tflow_core.model.globe import Globe, Site
from tflow_core.model.numbers import quoted
from tflow_core.model.scenario import Scenario

OPTIONS = (DECIMAL,)


def recognises(source: SourceFile) -> bool:
    """By itself it is a table of nodes, so it is only recognised when merged; see `adds_to`."""
    return False


def adds_to(source: SourceFile, into: Scenario) -> bool:
    """Whether a file that is to be merged holds the places of stations, and no other figure of a node."""
    if into.kind != "contacts" or into.crs or not csv_file.recognises(source):
        return False
    what = {heading: field for field, headings in HEADINGS.items() for heading in headings}
    sheets = csv_file.sheets(source, Reading())
    headings = [heading for sheet in sheets for heading in sheet.table.header]
    others = [heading for heading in headings if key(heading) not in what]
    placed = {"name", "latitude", "longitude"} <= {what.get(key(heading)) for heading in headings}
    return placed and not names_roles(["name", *others])


def read(source: SourceFile, reading: Reading, into: Scenario | None = None) -> Scenario:
    if into is None:
        raise InputError("a table of stations holds no contacts; open a contact plan, and merge it into that")
    if into.globe and into.globe.orbits:
        raise InputError(
            "these passes were worked out for other places; open the orbits again with this table of stations"
        )
    ids = {name.casefold(): node.id for node in into.nodes for name in (node.label, node.id)}
    sites = {}
    for station in listed_stations(source, reading):
        if id := ids.get(station.name.casefold()):
            sites[id] = Site(id, station.latitude, station.longitude)
        else:
            reading.notes.warn(f"The plan has no node {quoted(station.name)}, so that row was not used")
    if not sites:
        raise InputError("no row names a node of the plan")
    reading.notes.count("stations", len(sites))
    reading.notes.warn("The places are only drawn; heights and masks change no pass", routine=True)
    known = {site.node: site for site in into.globe.sites} if into.globe else {}
    # Positions in a diagram would be taken for degrees.
    nodes = into.nodes if known else tuple(replace(node, x=None, y=None) for node in into.nodes)
    return replace(into, nodes=nodes, globe=Globe(tuple((known | sites).values())))
