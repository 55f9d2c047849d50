"""picture.py REPORT PNG: saves the map of a report, three minutes in."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright


def main(report: Path, picture: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1150, "height": 760})
        page.goto(report.resolve().as_uri())
        page.get_by_label("Time", exact=True).fill("180")
        page.locator("canvas").screenshot(path=picture)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
