"""Draws a scenario on a random map: its model, exits, people and debris."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from evacuations.maps import Map, Table, floor_plan, town, wkt

MODELS: dict[str, Table] = {
    "orca": {},
    "social-force": {"name": "social-force"},
    "plain": {"rules": "plain"},
    "aguilar": {"preset": "aguilar"},
    "almeida": {"name": "social-force", "preset": "almeida"},
    "see-think-move": {"name": "see-think-move"},
    "cellular": {"name": "cellular"},
    "fine-grid": {"name": "fine-grid"},
}
MODEL_WEIGHTS = (5, 3, 1, 1, 1, 1, 1.5, 1.5)
LATTICE_MODELS = ("cellular", "fine-grid")
TIME_LIMIT = 12 * 3600
"""People who do not know the map have the time to search all of it, many times over."""


@dataclass
class Evacuation:
    model: str
    map: Map
    tables: Table
    debris: BaseGeometry
    """All ground that debris may cover."""

    def write(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.map.files.items():
            (folder / name).write_text(text)
        (folder / "scenario.toml").write_text("".join(f"{key} = {toml(value)}\n" for key, value in self.tables.items()))
        return folder / "scenario.toml"


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(round(value, 3) if isinstance(value, float) else value)


def point_on(random: Random, ground: BaseGeometry) -> BaseGeometry:
    inner = ground.buffer(-0.5)
    west, south, east, north = inner.bounds
    while not inner.contains(point := shapely.Point(random.uniform(west, east), random.uniform(south, north))):
        pass
    return point


def exit_rules(random: Random, is_last: bool) -> Table:
    """The last exit neither closes nor fills up."""
    rules: list[Table] = [{"flow_limit": random.uniform(0.1, 1)}, {"opens": random.uniform(5, 100)}]
    if not is_last:
        rules += [{"capacity": random.randint(1, 30)}, {"closes": random.uniform(5, 60)}]
    table = {key: value for rule in rules if random.random() < 0.2 for key, value in rule.items()}
    return table | ({"closes": table["closes"] + table.get("opens", 0)} if "closes" in table else {})


def route(random: Random, ground: BaseGeometry) -> Table:
    table = {"prefer": random.choice(["short", "wide", "busy"]), "alternatives": random.randint(1, 3)}
    waypoints = [point_on(random, ground) for _ in range(random.choice([0, 0, 1, 2]))]
    return table | ({"via": wkt(shapely.MultiPoint(waypoints))} if waypoints else {})


def population(random: Random, model: str, site: Map) -> Table:
    choices = ["nearest", "nearest", "quickest", "weighted", f"exit-{random.randrange(len(site.exits))}"]
    count = random.randint(3, min(60, int(site.ground.area / 8)))
    table: Table = {"count": count, "exit": random.choice(choices)}
    if random.random() < 0.4:
        table[random.choice(["delay", "delay", "arrival"])] = {"uniform": [0, random.uniform(5, 90)]}
    if model == "fine-grid":
        table["body"] = random.choice(["child", "adult", "adult", "backpack"])
    if model in LATTICE_MODELS:
        return table
    kind = random.choices(["resident", "visitor", "explorer", "official"], (6, 2, 1, 1))[0]
    table["kind"] = kind
    if kind == "official":
        table |= {"patrol": random.uniform(20, 200), "count": min(count, 20)}
    elif random.random() < 0.25:
        table["groups"] = {"sizes": [0.3, 0.4, 0.2, 0.1]}
    if kind == "resident" and random.random() < 0.4:
        table["route"] = route(random, site.ground)
    return table


def debris_pile(random: Random, site: Map) -> tuple[Table, BaseGeometry]:
    time = random.choice([0, random.uniform(0, 60)])
    if site.streets and random.random() < 0.4:
        line, width = random.choice(site.streets)
        # Streets that only continue each other fail as one.
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString([other for other, _ in site.streets])))
        middle = line.interpolate(0.5, normalized=True)
        return {"street": wkt(middle), "time": time}, min(merged, key=middle.distance).buffer(max(width / 2 + 1, 7))
    size = 12 if site.streets else 3
    box = shapely.box(0, 0, random.uniform(0.3, size), random.uniform(0.3, size))
    at = point_on(random, site.ground)
    area = affinity.translate(affinity.rotate(box, random.uniform(0, 360), origin=(0, 0)), at.x, at.y)
    if random.random() < 0.7:
        return {"area": wkt(area), "time": time}, area
    return {"around": wkt(area), "reach": {"uniform": [0, size / 3]}, "time": time}, area.buffer(size / 3)


def evacuation(seed: int) -> Evacuation:
    random = Random(seed)
    model = random.choices(list(MODELS), MODEL_WEIGHTS)[0]
    site = random.choice([town, floor_plan])(random)
    tables: Table = {
        "seed": seed,
        "time": {"limit": TIME_LIMIT},
        "map": site.table,
        "model": MODELS[model] | ({"strategy": random.randint(1, 8)} if model == "cellular" else {}),
        "exit": [
            {"name": f"exit-{k}", **keys, **exit_rules(random, k == len(site.exits) - 1)}
            for k, (keys, _) in enumerate(site.exits)
        ],
        "population": [population(random, model, site) for _ in range(random.randint(1, 3))],
        "output": {"report": False, "maps": False},
    }
    if any(people.get("kind") in ("visitor", "explorer") for people in tables["population"]):
        tables["routing"] = {
            "refresh": 60
        }  # Solving the quickest fields every 2 s for hours would be most of the work.
    piles = [debris_pile(random, site) for _ in range(0 if model in LATTICE_MODELS else random.choice([0, 1, 2, 4]))]
    if piles:
        tables["debris"] = [table for table, _ in piles]
    if model not in LATTICE_MODELS and random.random() < 0.2:
        tables["visibility"] = {"darkness": random.uniform(0, 0.9)}
    return Evacuation(model, site, tables, shapely.union_all([area for _, area in piles]))
