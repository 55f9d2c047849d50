"""docs/reference/keys.md is what `throng print keys` prints, and it lists every key of the JSON Schema."""

import json
import re
import subprocess
import unittest
from collections.abc import Iterator

from support import ROOT, THRONG

PAGE = ROOT / "docs/reference/keys.md"


def printed(what: str) -> str:
    return subprocess.run([THRONG, "print", what], stdout=subprocess.PIPE, text=True, check=True).stdout


def schema_keys(table: dict, path: str = "") -> Iterator[tuple[str, str]]:
    """Yields the table and the name of each key that takes a value."""
    for name, key in table["properties"].items():
        inner = key.get("items", key)
        if inner.get("type") == "object":
            yield from schema_keys(inner, f"{path}.{name}".lstrip("."))
        else:
            yield path, name


def page_keys(page: str) -> Iterator[tuple[str, str]]:
    """Yields the table and the name of each row in the part on scenario files."""
    path = ""
    for line in page.split("## Scenario files")[1].split("## Calibration files")[0].splitlines():
        if heading := re.fullmatch(r"### `\[+([\w.]+)\]+`", line):
            path = heading[1]
        elif row := re.match(r"\| `(\w+)` \|", line):
            yield path, row[1]


class KeyReference(unittest.TestCase):
    def test_page_is_current(self) -> None:
        self.assertEqual(PAGE.read_text(), printed("keys"), "Run: throng print keys > docs/reference/keys.md")

    def test_page_and_schema_list_the_same_keys(self) -> None:
        keys = set(schema_keys(json.loads(printed("schema"))))
        self.assertIn(("population.drive", "share"), keys)
        self.assertEqual(set(page_keys(PAGE.read_text())), keys)
