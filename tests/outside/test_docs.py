"""The commands in the docs run, and the schema fits the bundled scenarios."""

import json
import os
import re
import subprocess
import tomllib

import jsonschema
from support import ROOT, THRONG, ProgramTest, bundled


class Docs(ProgramTest):
    def test_commands(self):
        """The tutorial's as they stand. The other pages' simulations are cut short."""
        environment = {**os.environ, "PATH": f"{THRONG.parent}:{os.environ['PATH']}", "OMP_WAIT_POLICY": "passive"}
        count = 0
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
            (self.folder / page.stem).mkdir()
            blocks = "".join(re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)).replace("\\\n", " ")
            for command in re.findall(r"^throng .*", blocks, re.M):
                if page.stem != "tutorial":
                    command = re.sub(r"^throng (run|ensemble)", r"\g<0> --set time.limit=5", command)
                    command = re.sub(r"^throng calibrate", r"\g<0> --set trials=1 --set seeds=1", command)
                    command = re.sub(r"--runs \d+", "--runs 2", command)
                done = subprocess.run(
                    command, shell=True, cwd=self.folder / page.stem, env=environment, capture_output=True, check=False
                )
                self.assertEqual(done.returncode, 0, (page.name, command, done.stderr))
                count += 1
        self.assertGreater(count, 12)
        self.assertTrue((self.folder / "tutorial/results/village/report.html").exists())

    def test_schema(self):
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
