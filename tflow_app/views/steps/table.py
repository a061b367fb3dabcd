"""The one table of the steps of each job, in the order in which they are taken."""

from dataclasses import replace

from tflow_app.state.job import Job
from tflow_app.views.steps import building, contacts, editors, statuses, uses
from tflow_app.views.steps.assumptions import AssumptionsEditor
from tflow_app.views.steps.step import Step

_PEOPLE = Step(
    "People",
    "Who has to leave, and when they are ready",
    statuses.of_people,
    editors.PeopleEditor,
    "Say where the people are, and how many.",
    lists=("people",),
)
_EXITS = Step(
    "Exits",
    "Shelters, safe areas and the ways out of an area",
    statuses.of_exits,
    editors.ExitsEditor,
    "Say where they must get to: out of an area, or to shelters.",
    lists=("shelters", "exits"),
)
_HAZARD = Step(
    "Hazard",
    "A flood, fire or plume, which closes the ways that it reaches",
    statuses.of_lists("hazards"),
    editors.HazardsEditor,
    "If a flood or a fire will close roads, say where and when.",
    lists=("hazards",),
)
_ZONES = Step(
    "Zones",
    "Areas with their own order time, curve and share that leaves",
    statuses.of_lists("zones"),
    editors.ZonesEditor,
    lists=("zones",),
)
_CLOSURES = Step(
    "Closures",
    "Ways that are closed or turned round for a time",
    statuses.of_lists("closures", "contraflows"),
    editors.ClosuresEditor,
    lists=("closures", "contraflows"),
)
_ASSUMPTIONS = Step(
    "Assumptions",
    "What was taken for granted, with what could change the answer first",
    statuses.of_assumptions,
    AssumptionsEditor,
    "Check what was taken for granted. Some of it could change the answer.",
    offered=True,
    lists=("factors",),
)
_WHAT_IF = Step(
    "What if…",
    "Try a change, or find the one that helps most",
    statuses.of_use,
    uses.WhatIfEditor,
    "Try a change, or find the one that helps most.",
    offered=True,
    picture="search",
)
_EXPORT = Step(
    "Export",
    "Reports, handouts, schedules and files for other programs",
    statuses.of_use,
    uses.ExportEditor,
    "Pass the answer on to those who act on it.",
    offered=True,
    picture="export",
)

_TOWN = (
    Step(
        "Roads",
        "The network that people leave by",
        statuses.of_network,
        editors.RoadsEditor,
        "Open the roads from a map file, or draw them.",
    ),
    _PEOPLE,
    _EXITS,
    replace(_HAZARD, offered=True),
    _ZONES,
    _CLOSURES,
)
_BUILDING = (
    Step(
        "Floors",
        "The storeys of a building, each with a level, a picture and an order time",
        statuses.of_floors,
        building.FloorsEditor,
        "Add the floors, each with its plan if you have one.",
        offered=True,
        lists=("floors",),
    ),
    Step(
        "Rooms",
        "Outlines that are filled with people by their area and use",
        statuses.of_rooms,
        building.RoomsEditor,
        "Outline the rooms, and say how many are in each.",
        applies=lambda scenario: bool(scenario.study.floors or scenario.study.rooms),
        lists=("rooms",),
    ),
    _PEOPLE,
    Step(
        "Stairs",
        "Their widths, and which are blocked",
        statuses.of_stairs,
        building.StairsEditor,
        "Join the floors with stairs.",
        applies=lambda scenario: len(scenario.study.floors) > 1,
    ),
    replace(_EXITS, tip="The doors to the outside", prompt="Mark the doors to the outside."),
    Step(
        "Passages",
        "The doors and corridors that people leave by",
        statuses.of_passages,
        building.PassagesEditor,
        "Draw the ways from each room to the stairs and the exits.",
    ),
    replace(_ZONES, applies=lambda scenario: bool(scenario.study.zones or not scenario.study.floors)),
    _HAZARD,
    _CLOSURES,
)
_CONTACTS = (
    Step(
        "Contacts",
        "When each link is open",
        statuses.of_contacts,
        contacts.ContactsEditor,
        "Open a contact plan or a file of orbits, or draw the links.",
        page="Timeline",
    ),
    Step(
        "Traffic",
        "What is sent, from where and to where",
        statuses.of_traffic,
        contacts.TrafficEditor,
        "Say what is sent, from where and to where.",
        page="Send",
    ),
    Step(
        "Recorders",
        "How much each node can hold",
        statuses.of_recorders,
        contacts.RecordersEditor,
        "Give the recorders a size. Without one they never overflow.",
        offered=True,
    ),
    Step(
        "Antennas",
        "How many partners each node works with at once",
        statuses.of_antennas,
        contacts.AntennasEditor,
        "Say how many antennas each station has, to get bookings.",
        offered=True,
    ),
)

_OF_ALL = (_ASSUMPTIONS, _WHAT_IF, _EXPORT)
STEPS: dict[Job, tuple[Step, ...]] = {
    "town": (*_TOWN, *_OF_ALL),
    "building": (*_BUILDING, *_OF_ALL),
    "contacts": (*_CONTACTS, *_OF_ALL),
}
