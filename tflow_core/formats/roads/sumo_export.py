"""A network and the routes of a one-route answer for SUMO, as one zip archive."""

import io
import zipfile

from tflow_core.formats.context import Writing
from tflow_core.model.scenario import Scenario


def write(scenario: Scenario, writing: Writing) -> bytes:
    """SUMO is not needed. If it is there, the archive also holds the networks that netconvert builds."""
    from tflow_core.analysis.simulator.network import BUILT_BY, Network
    from tflow_core.analysis.simulator.programs import run_program, sumo_folder
    from tflow_core.analysis.simulator.replaying import folder_with
    from tflow_core.analysis.simulator.trips import Trips

    assert writing.answer
    network = Network(writing.answer.stated)
    trips = Trips(network, writing.answer)
    files = network.files(trips.posts) | trips.files()
    if trips.posts:
        files |= Trips(network, writing.answer, staffed=False).files()
    wanted = {name: settings for name, settings in BUILT_BY.items() if settings in files}
    if sumo_folder():
        with folder_with(files) as folder:
            for name, settings in wanted.items():
                run_program("netconvert", folder / settings, writing.control, "Building SUMO's network")
                files[name] = (folder / name).read_text("utf-8")
    else:
        for name, settings in wanted.items():
            writing.notes.warn(f"SUMO is not installed, so first build {name}: netconvert -c {settings}")
    for note in (*network.limits(judged=False), *trips.limits()):
        writing.notes.warn(note)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in files.items():
            packed.writestr(name, text)
    return archive.getvalue()
