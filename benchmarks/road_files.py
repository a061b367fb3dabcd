"""A town of any size, in each road format. Each function gives files by name, the one to open first."""

import json
import math
from collections.abc import Iterator


class Grid:
    """Streets in a square grid, each with one bend."""

    def __init__(self, links: int) -> None:
        side = math.ceil(math.sqrt(links / 2)) + 1
        self.points = [(9 + n % side / 800, 50 + n // side / 1000) for n in range(side * side)]
        across = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
        self.links = [*across, *((n, n + side) for n in range(side * (side - 1)))][:links]

    def rows(self) -> Iterator[tuple[int, int, int, float, list[tuple[float, float]]]]:
        for id, (a, b) in enumerate(self.links, 1):
            (x, y), (u, v) = self.points[a], self.points[b]
            bend = ((x + u) / 2 + 1e-5, (y + v) / 2 + 1e-5)
            yield id, a + 1, b + 1, 100 + id % 9973 / 997, [(x, y), bend, (u, v)]

    def nodes(self, template: str) -> str:
        return "\n".join(template.format(id=n, x=x, y=y) for n, (x, y) in enumerate(self.points, 1))

    def each(self, template: str) -> str:
        return "\n".join(
            template.format(
                id=id, a=a, b=b, length=length, bend=10**7 + id, x=line[1][0], y=line[1][1], wkt=_wkt(line)
            )
            for id, a, b, length, line in self.rows()
        )


def _wkt(line: list[tuple[float, float]]) -> str:
    return f"LINESTRING ({', '.join(f'{x} {y}' for x, y in line)})"


def osm(grid: Grid) -> dict[str, str]:
    nodes = grid.nodes('<node id="{id}" lon="{x:.7f}" lat="{y:.7f}"/>')
    bends = grid.each('<node id="{bend}" lon="{x:.7f}" lat="{y:.7f}"/>')
    ways = grid.each(
        '<way id="{id}"><nd ref="{a}"/><nd ref="{bend}"/><nd ref="{b}"/>'
        '<tag k="highway" v="residential"/><tag k="name" v="Street {id}"/></way>'
    )
    return {"grid.osm": f'<osm version="0.6">{nodes}{bends}{ways}</osm>'}


def graphml(grid: Grid) -> dict[str, str]:
    values = {"highway": "residential", "oneway": "False", "length": "{length}", "geometry": "{wkt}"}
    keys = "".join(f'<key id="{name}" attr.name="{name}"/>' for name in ("x", "y", *values))
    data = "".join(f'<data key="{name}">{value}</data>' for name, value in values.items())
    nodes = grid.nodes('<node id="{id}"><data key="x">{x}</data><data key="y">{y}</data></node>')
    edges = grid.each('<edge source="{a}" target="{b}">' + data + "</edge>")
    return {"grid.graphml": f'<graphml>{keys}<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'}


def geojson(grid: Grid) -> dict[str, str]:
    features = [
        {
            "type": "Feature",
            "properties": {"speed": 30},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for *_, line in grid.rows()
    ]
    return {"grid.geojson": json.dumps({"type": "FeatureCollection", "features": features})}


def gmns(grid: Grid) -> dict[str, str]:
    header = "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes,geometry\n"
    return {
        "link.csv": header + grid.each('{id},{a},{b},1,{length},30,600,1,"{wkt}"'),
        "node.csv": "node_id,x_coord,y_coord\n" + grid.nodes("{id},{x},{y}"),
    }


def tntp(grid: Grid) -> dict[str, str]:
    links = grid.each("\t{a}\t{b}\t600\t{length}\t0.{id}\t0.15\t4\t;")
    return {
        "grid_net.tntp": f"<NUMBER OF LINKS> {len(grid.links)}\n<END OF METADATA>\n{links}",
        "grid_node.tntp": grid.nodes("{id}\t{x}\t{y}\t;"),
    }


def matsim(grid: Grid) -> dict[str, str]:
    nodes = grid.nodes('<node id="{id}" x="{x}" y="{y}"/>')
    links = grid.each(
        '<link id="{id}" from="{a}" to="{b}" length="{length}" freespeed="8.3" capacity="600"/>'
    )
    return {"grid.xml": f"<network><nodes>{nodes}</nodes><links>{links}</links></network>"}


def sumo(grid: Grid) -> dict[str, str]:
    lane = '<lane speed="8.3" length="{length}" shape="0,0 {x},{y} 1,1"/>'
    edges = grid.each('<edge id="{id}" from="{a}" to="{b}">' + lane + "</edge>")
    junctions = grid.nodes('<junction id="{id}" x="{x}" y="{y}"/>')
    return {"grid.net.xml": f"<net>{edges}{junctions}</net>"}


def zet(grid: Grid) -> dict[str, str]:
    return {
        "grid.dat": f"N {len(grid.points)}\n{grid.nodes('V {id} 0 {x} {y}')}\n{grid.each('E {a} {b} 2 3')}"
    }


def csv(grid: Grid) -> dict[str, str]:
    header = "id,from,to,length (m),speed (km/h),capacity (veh/h),name\n"
    return {"grid.csv": header + grid.each("{id},{a},{b},{length:.2f},30,600,Street {id}")}


FORMATS = (osm, graphml, geojson, gmns, tntp, matsim, sumo, zet, csv)
