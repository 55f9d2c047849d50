"""The validation measures as the program does, and its statements follow from the files."""

import csv
import json
import sys
import tomllib
from unittest import mock

import numpy as np
import shapely
from support import ROOT, ProgramTest, bundled

sys.path.insert(0, str(ROOT / "tools"))

from validation import fits, peer, tables
from validation.experiments import Experiment
from validation.replays import replay
from validation.suite import CASES, Options, Suite
from validation.tracks import Tracks, measure_passage


class Validation(ProgramTest):
    def test_a_steady_stream_has_its_closed_form(self) -> None:
        """One person every half second walks at 1.2 m/s."""
        rows = np.array([(k, 8 * k + frame, 1.2 * frame / 16 - 6.01, 1) for k in range(100) for frame in range(160)])
        found = measure_passage(Tracks.of(rows, 16), shapely.LineString([(0, 0), (0, 2)]), shapely.box(-3, 0, 0, 2))
        np.testing.assert_allclose(found, [2, 2 / 1.2 / 2, 1.2], rtol=0.005)

    def test_the_page_and_a_calibration_measure_a_run_alike(self) -> None:
        experiment = Experiment("opening-360")
        fit = f"""seeds = 1
            trials = 1
            parameter = [{{ key = "time.limit", min = 100, max = 300 }}]
            [[observation]]
            kind = "replay"
            scenario = "{CASES / experiment.case}.toml"
            flow.value = 1
            density.value = 1
            speed.value = 1"""
        results, _ = self.throng("calibrate", fit)
        fitted = [float(row["simulated"]) for row in csv.DictReader((results / "fit.csv").read_text().splitlines())]
        np.testing.assert_allclose(
            replay(Suite("orca", Options(seeds=1)), experiment).simulated, fitted[:3], rtol=0.002
        )

    def test_jupedsim_replays_entries_and_is_run_once(self) -> None:
        experiment = Experiment("eo-240-060-240")
        people = np.array([(0, 4, -1, 0, 1.5), (2, 4, -0.1, 0, 1.0)])
        with mock.patch.object(peer, "CACHE", self.folder):
            tracks, finished = peer.cached_run(experiment, peer.MODELS[0], people)
            with mock.patch.object(peer, "PeerRun", None):
                again, _ = peer.cached_run(experiment, peer.MODELS[0], people)
        self.assertTrue(finished)
        np.testing.assert_allclose([track[0] for track in tracks.people], people[:, :3], atol=0.12)
        np.testing.assert_array_equal(again.people[1], tracks.people[1])

    def test_the_settings_name_the_corridors_spread_of_speeds(self) -> None:
        table = tables.settings([("corridor", ("seed=3", "population.count=108"))])
        mean, sd = tomllib.loads(bundled("validation/corridor"))["population"][0]["speed"]["normal"]
        for stated in (f"normal = [{mean}, {sd}]", "seeds up to 3", "population.count = 108"):
            self.assertIn(stated, table)

    def test_a_default_that_differs_from_the_fit_fails(self) -> None:
        suite = Suite("orca", Options())
        step = suite.defaults()["time"]["step"]
        for fitted, passes in ((step, True), (step + 0.01, False)):
            best = {"error": 1, "parameters": {"time.step": fitted}}
            summary = {"command": "throng calibrate fit-orca.toml", "trials": 9, "best": best}
            (self.folder / "summary.json").write_text(json.dumps(summary))
            with mock.patch.object(fits, "RECORDS", self.folder):
                fits.record_fit(self.folder)
                rows = fits.defaults_are_fitted(suite)
                self.assertEqual([next(rows).passed, next(rows).passed], [True, passes])
