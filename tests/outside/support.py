"""Helpers for the tests that need other programs."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
THRONG = Path(os.environ.get("THRONG_BUILD", ROOT / "build")) / "bin/throng"


class ProgramTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def throng(self, command, scenario, *arguments):
        """Returns the folder of the results, and their summary."""
        (self.folder / "it.toml").write_text(scenario)
        words = [THRONG, command, "it.toml", "-o", "out", "--force", "--threads", "1", *arguments]
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return self.folder / "out", json.loads((self.folder / "out/summary.json").read_text())


def bundled(name):
    return (ROOT / "scenarios" / f"{name}.toml").read_text()
