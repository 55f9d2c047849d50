"""PedPy reads the trajectories, and counts for itself."""

import csv

import pedpy
from support import ProgramTest

CORRIDOR = """
[map]
walkable = "POLYGON ((0 0, 10 0, 10 4, 20 4, 20 6, 10 6, 10 10, 0 10, 0 0))"
[[exit]]
area = "LINESTRING (20 4, 20 6)"
[[population]]
count = 150
area = "POLYGON ((0 0, 9 0, 9 10, 0 10, 0 0))"
[[measure]]
name = "gate"
line = "LINESTRING (12 4, 12 6)"
[output]
every = 0.1
"""


class Trajectories(ProgramTest):
    def expect_same_flow(self, results, tracks):
        counts, _ = pedpy.compute_n_t(traj_data=tracks, measurement_line=pedpy.MeasurementLine([(12, 4), (12, 6)]))
        theirs = dict(zip(counts.time.round(3), counts.cumulative_pedestrians, strict=True))
        rows = csv.DictReader((results / "lines.csv").read_text().splitlines())
        ours = {float(row["time"]): abs(int(row["total"])) for row in rows}
        self.assertEqual(max(theirs.values()), 150)
        self.assertAlmostEqual((theirs[35] - theirs[5]) / (ours[35] - ours[5]), 1, delta=0.02)

    def test_text(self):
        results, _ = self.throng("run", CORRIDOR, "--set", "output.trajectories=txt")
        self.expect_same_flow(results, pedpy.load_trajectory(trajectory_file=results / "trajectories.txt"))

    def test_sqlite(self):
        results, _ = self.throng("run", CORRIDOR, "--set", "output.trajectories=sqlite")
        tracks = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=results / "trajectories.sqlite")
        self.expect_same_flow(results, tracks)
        ground = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=results / "trajectories.sqlite")
        self.assertAlmostEqual(ground.area, 120, delta=0.1)
        self.assertTrue(pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=ground))
