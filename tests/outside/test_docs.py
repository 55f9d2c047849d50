"""The manual's commands run and print what it says, its links lead somewhere, and the schema fits the scenarios."""

import json
import os
import re
import subprocess
import tomllib
import unittest
from pathlib import Path

import jsonschema
from support import ROOT, THRONG, ProgramTest, bundled

INDEX = ROOT / "docs/README.md"
TUTORIAL = ROOT / "docs/guide/tutorial.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]


def code_blocks(page: Path) -> list[tuple[str, str]]:
    """Returns the language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S)


def prose(page: Path) -> str:
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def links(page: Path) -> list[tuple[Path, str]]:
    """Returns the file and the anchor of each link or picture that is not on the web."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in targets]


def anchors(page: Path) -> set[str]:
    """Returns the anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def shortened(command: str) -> str:
    command = re.sub(r"^throng (run|ensemble)", r"\g<0> --set time.limit=5", command)
    command = re.sub(r"^throng calibrate", r"\g<0> --set trials=1 --set seeds=1", command)
    return re.sub(r"--runs \d+", "--runs 2", command)


class Links(unittest.TestCase):
    def test_every_link_leads_to_a_file_and_a_heading(self) -> None:
        broken = [
            f"{page.relative_to(ROOT)}: {os.path.relpath(file, ROOT)} {anchor}"
            for page in PAGES
            for file, anchor in links(page)
            if not file.exists() or (anchor and anchor not in anchors(file))
        ]
        self.assertEqual(broken, [], "\n".join(broken))

    def test_the_index_lists_every_page(self) -> None:
        self.assertEqual(set(MANUAL) - {file for file, _ in links(INDEX)}, {INDEX})

    def test_every_picture_is_shown(self) -> None:
        linked = {file for page in PAGES for file, _ in links(page)}
        self.assertEqual(set((ROOT / "docs/pictures").iterdir()) - linked, set())

    def test_pages_named_in_the_code_exist(self) -> None:
        command = ["git", "grep", "--only-matching", "-h", "-E", r"\bdocs/[a-z/-]+\.(md|png)"]
        named = subprocess.check_output(command, cwd=ROOT, text=True).split()
        self.assertEqual({name for name in named if not (ROOT / name).exists()}, set())


class Docs(ProgramTest):
    def shell(self, commands: str, folder: Path) -> str:
        """Runs commands with this build on the PATH, and returns their standard output."""
        environment = {**os.environ, "PATH": f"{THRONG.parent}:{os.environ['PATH']}"}
        done = subprocess.run(
            ["sh", "-ec", commands], cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        self.assertEqual(done.returncode, 0, (commands, done.stderr))
        return done.stdout

    def test_the_tutorial_shows_what_its_commands_print(self) -> None:
        """A text block follows each block of commands. In it, `...` stands for a number."""
        blocks = code_blocks(TUTORIAL)
        steps = [(text, blocks[index + 1][1]) for index, (language, text) in enumerate(blocks) if language == "sh"]
        self.assertGreaterEqual(len(steps), 4)
        for commands, expected in steps:
            pattern = r"[\d.]+".join(map(re.escape, expected.split("...")))
            self.assertRegex(self.shell(commands, self.folder), rf"\A{pattern}\Z")
        self.assertTrue((self.folder / "results/village/report.html").exists())
        scenario = next(text for language, text in blocks if language == "toml")
        self.assertEqual(tomllib.loads(scenario), tomllib.loads((self.folder / "village.toml").read_text()))

    def test_the_commands_on_the_other_pages_run(self) -> None:
        count = 0
        for index, page in enumerate(page for page in PAGES if page != TUTORIAL):
            folder = self.folder / str(index)
            folder.mkdir()
            script = "".join(text for language, text in code_blocks(page) if language == "sh").replace("\\\n", " ")
            for command in re.findall(r"^throng .*", script, re.M):
                self.shell(shortened(command), folder)
                count += 1
        self.assertGreater(count, 12)

    def test_schema(self) -> None:
        schema = json.loads(subprocess.run([THRONG, "print", "schema"], capture_output=True, check=True).stdout)
        jsonschema.Draft7Validator.check_schema(schema)
        validator = jsonschema.Draft7Validator(schema)
        for path in (ROOT / "scenarios").rglob("*.toml"):
            if not path.read_text().startswith("# Calibration"):
                validator.validate(tomllib.loads(path.read_text()))
        for model in ("orca", "social-force", "see-think-move", "cellular", "fine-grid"):
            results, _ = self.throng("run", bundled("room"), "--set", f"model.name={model}", "--set", "time.limit=1")
            validator.validate(tomllib.loads((results / "scenario.toml").read_text()))
        for wrong in ("sead = 1", "[time]\nstep = 9", "[model]\nname = 'ork'", "[[population]]\nspeed = { norml = 1 }"):
            self.assertFalse(validator.is_valid(tomllib.loads(wrong)), wrong)
