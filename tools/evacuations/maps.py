"""Irregular towns and tight floor plans, at any angle to the grid."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from random import Random
from typing import Any

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

Table = dict[str, Any]
Junction = tuple[int, int]
Room = tuple[float, float, float, float]


@dataclass
class Map:
    table: Table
    """The scenario's [map]."""
    ground: BaseGeometry
    exits: list[tuple[Table, BaseGeometry]]
    """Each exit's keys, and what it covers."""
    streets: list[tuple[BaseGeometry, float]] = field(default_factory=list)
    """The centre lines, with their widths."""
    files: dict[str, str] = field(default_factory=dict)


def wkt(geometry: BaseGeometry) -> str:
    return str(shapely.to_wkt(geometry, rounding_precision=4))


def connected_links(random: Random, columns: int, rows: int) -> list[tuple[Junction, Junction]]:
    """Returns a random spanning tree of a grid, by Kruskal's algorithm, and half of the other links."""
    junctions = list(itertools.product(range(columns), range(rows)))
    links = [(one, other) for one, other in itertools.combinations(junctions, 2) if math.dist(one, other) == 1]
    random.shuffle(links)
    part = {junction: junction for junction in junctions}
    kept = []
    for one, other in links:
        if part[one] != part[other] or random.random() < 0.5:
            kept.append((one, other))
            part = {junction: part[one] if old == part[other] else old for junction, old in part.items()}
    return kept


def town(random: Random) -> Map:
    """A jittered grid of bent streets, with dead ends and loops."""
    columns, rows, block = random.randint(2, 5), random.randint(2, 4), random.uniform(25, 60)
    angle = random.uniform(0, 360)

    def near(column: float, row: float, jitter: float) -> BaseGeometry:
        x, y = (block * (value + random.uniform(-jitter, jitter)) for value in (column, row))
        return affinity.rotate(shapely.Point(x, y), angle, origin=(0, 0))

    points = {junction: near(*junction, 0.25) for junction in itertools.product(range(columns), range(rows))}
    streets = []
    for one, other in connected_links(random, columns, rows):
        bend = [near((one[0] + other[0]) / 2, (one[1] + other[1]) / 2, 0.15)] if random.random() < 0.5 else []
        line = shapely.LineString([points[one], *bend, points[other]])
        streets.append((line, random.choice([2, 2.5, 3, 4, 6, 8, 12])))
    exits = [
        ({"area": wkt(point), "radius": 4}, point.buffer(4))
        for point in random.sample(list(points.values()), random.randint(1, 3))
    ]
    rows_of_file = "".join(f'"{wkt(line)}",{width}\n' for line, width in streets)
    ground = shapely.union_all([line.buffer(width / 2, cap_style="flat") for line, width in streets])
    return Map({"streets": "streets.csv"}, ground, exits, streets, {"streets.csv": "WKT,width\n" + rows_of_file})


def partition(random: Random, room: Room, walls: list[BaseGeometry], doors: list[BaseGeometry]) -> None:
    """Splits a room across its longer side by a wall with one or two doors, and then splits the halves."""
    west, south, east, north = room
    upright = east - west > north - south
    low, high, first, last = (west, east, south, north) if upright else (south, north, west, east)
    if high - low < random.uniform(5, 12):
        return
    at = random.uniform(low + 1.6, high - 1.6)

    def line(start: float, end: float) -> BaseGeometry:
        return shapely.LineString([(at, start), (at, end)] if upright else [(start, at), (end, at)])

    # A wall that ended in a doorway would narrow it.
    if any(line(first, last).distance(door) < 0.4 for door in doors):
        return
    walls.append(line(first, last))
    for _ in range(random.randint(1, 2)):
        width = min(random.uniform(0.9, 1.8), last - first - 0.4)
        start = random.uniform(first + 0.2, last - 0.2 - width)
        doors.append(line(start, start + width))
    halves = [(west, south, at, north), (at, south, east, north)]
    for half in halves if upright else [(west, south, east, at), (west, at, east, north)]:
        partition(random, half, walls, doors)


def floor_plan(random: Random) -> Map:
    """Rooms and passages behind thin or thick walls, with doors from 0.9 m."""
    width, depth = random.uniform(10, 30), random.uniform(8, 22)
    outline = shapely.box(0, 0, width, depth)
    corners = list(outline.exterior.coords)
    exit_lines = []
    for side in random.sample(range(4), random.randint(1, 3)):
        edge = shapely.LineString(corners[side : side + 2])
        start = random.uniform(0.5, edge.length - 2.5)
        exit_lines.append(
            shapely.LineString([edge.interpolate(start + along) for along in (0, random.uniform(0.9, 2))])
        )
    walls: list[BaseGeometry] = []
    doors = list(exit_lines)
    partition(random, (0, 0, width, depth), walls, doors)
    openings = shapely.union_all([door.buffer(0.01, cap_style="flat") for door in doors[len(exit_lines) :]])
    lines = shapely.union_all(walls).difference(openings)
    obstacles = lines if random.random() < 0.5 else lines.buffer(0.1, cap_style="flat")
    angle, east, north = (
        random.choice([0, random.uniform(0, 360)]),
        random.uniform(-500, 500),
        random.uniform(-500, 500),
    )

    def placed(geometry: BaseGeometry) -> BaseGeometry:
        return affinity.translate(affinity.rotate(geometry, angle, origin=(0, 0)), east, north)

    table = {"walkable": wkt(placed(outline))} | ({"obstacles": wkt(placed(obstacles))} if walls else {})
    exits = [({"area": wkt(placed(line))}, placed(line)) for line in exit_lines]
    return Map(table, placed(outline.difference(obstacles.buffer(0.001))), exits)
