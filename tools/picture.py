"""Makes the pictures in docs/pictures from Throng's own output, with Chromium."""

from __future__ import annotations

import argparse
import io
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright
from runner import ROOT, THRONG

PICTURES = ROOT / "docs/pictures"
TUTORIAL_COMMANDS = [
    "example village",
    "check village.toml",
    "run village.toml",
    "ensemble village.toml --runs 3 --vary map.widen=0,1 -o wider",
]


def save(name: str, png: bytes) -> None:
    """A palette of 256 colours makes the file several times smaller."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(PICTURES / name, optimize=True)


def open_report(page: Page, folder: Path, time: int | None = None) -> None:
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("main[aria-busy=false]")
    if time is not None:
        page.get_by_label("Time", exact=True).fill(str(time))


def town(page: Page) -> None:
    open_report(page, ROOT / "results/town", time=180)
    save("town.png", page.locator("canvas").screenshot())


def tutorial(page: Page) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for command in TUTORIAL_COMMANDS:
            subprocess.run([THRONG, *command.split()], cwd=folder, check=True, capture_output=True)
        save("tutorial-check.png", (folder / "results/village/map.png").read_bytes())
        open_report(page, folder / "results/village", time=120)
        controls = page.get_by_role("button", name="Worst jam").bounding_box()
        assert controls is not None
        bottom = page.evaluate("scrollY") + controls["y"] + controls["height"] + 8
        save(
            "tutorial-report.png",
            page.screenshot(full_page=True, clip={"x": 0, "y": 0, "width": 1150, "height": bottom}),
        )
        open_report(page, folder / "wider")
        save("tutorial-ensemble.png", page.locator("figure").first.screenshot())


def main() -> None:
    subjects = {"town": town, "tutorial": tutorial}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subject", choices=list(subjects), help="town needs the results that tools/demo writes")
    subject = subjects[parser.parse_args().subject]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        subject(browser.new_page(viewport={"width": 1150, "height": 760}))


if __name__ == "__main__":
    main()
