"""Drives report.html in headless Chromium."""

import csv
import re
import shutil
from xml.etree import ElementTree

from playwright.sync_api import expect, sync_playwright
from support import ROOT, ProgramTest, bundled

NAME = "</script><b>x"
ROOM = f"""
title = "<i>Hall</i> & 'co'"
[map]
walkable = "POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))"
[[exit]]
name = "{NAME}"
area = "LINESTRING (20 4, 20 5)"
[[exit]]
name = '=1+1, "so"'
area = "LINESTRING (0 4, 0 5)"
[[population]]
count = 120
"""
# Two files of 20 stand at 6.7 per m2 in a corridor.
PACKED = f"""
[time]
limit = 3
[map]
walkable = "POLYGON ((0 0, 12 0, 12 1, 0 1, 0 0))"
[[exit]]
area = "LINESTRING (12 0, 12 1)"
[[population]]
positions = "MULTIPOINT ({", ".join(f"{0.15 + 0.3 * (k // 2):.2f} {0.25 + k % 2 / 2}" for k in range(40))})"
radius = 0.14
delay = 100
"""
# Finds the pixels of a colour right of the legend. Returns their mean column as a share of the width, and their count.
FIND_COLOR = """(canvas, color) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let [count, sum] = [0, 0];
  for (let k = 0; k < data.length; k += 4) {
    const column = (k / 4) % canvas.width;
    if (column > 190 && color.every((part, n) => data[k + n] === part)) [count, sum] = [count + 1, sum + column];
  }
  return [sum / count / canvas.width, count];
}"""
FIRST_POPULATION = [0, 0x72, 0xB2]
ABOVE_6 = [0, 0xD5, 0xFF]


class Report(ProgramTest):
    @classmethod
    def setUpClass(cls):
        playwright = cls.enterClassContext(sync_playwright())
        cls.browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        expect.set_options(timeout=60_000)

    def open(self, *arguments, width=1100):
        results, summary = self.throng(*arguments)
        # The report is copied to an empty folder, since it must work without the other results.
        mailed = shutil.move(results / "report.html", self.folder / "mailed.html")
        self.page = self.browser.new_page(viewport={"width": width, "height": 800})
        self.addCleanup(self.page.close)
        self.faults = []
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", self.faults.append)
        self.page.on("request", lambda sent: sent.url != mailed.as_uri() and self.faults.append(sent.url))
        self.page.goto(mailed.as_uri())
        self.page.wait_for_selector("main[aria-busy=false]")
        return summary

    def tearDown(self):
        self.assertEqual(self.faults, [])
        self.assertNotRegex(self.page.inner_text("main"), r"NaN|undefined|Infinity")

    def canvas(self, script="canvas => canvas.toDataURL()", argument=None):
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self.page.locator("canvas").evaluate(script, argument)

    def control(self, name):
        return self.page.get_by_label(name, exact=True)

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def scrub(self, time):
        self.control("Time").fill(str(time))

    def save(self, name):
        with self.page.expect_download(timeout=60_000) as saved:
            self.click(name)
        return saved.value.path()

    def chart_rows(self, title):
        return list(csv.reader(self.save(f"Save CSV: {title}").read_text("utf-8-sig").splitlines()))[1:]

    def expect_each_option_to_differ(self, name):
        pictures = []
        for index in range(self.control(name).locator("option").count()):
            self.control(name).select_option(index=index)
            pictures.append(self.canvas())
        self.assertEqual(len(set(pictures)), max(len(pictures), 3))

    def test_a_run_answers_first_and_keeps_names_as_text(self):
        summary = self.open("run", ROOM, "--set", "time.limit=12")
        expect(self.page.locator("h1")).to_have_text("<i>Hall</i> & 'co'")
        expect(self.page.locator(".lead")).to_contain_text(f"{summary['evacuated']} of 120 people")
        expect(self.page.locator(".lead")).to_contain_text(f"{summary['remaining']} people were not yet out")
        expect(self.page.locator(".warnings li")).to_have_text(summary["warnings"])
        expect(self.page.locator(".notes li")).to_have_text(summary["notes"])
        expect(self.page.get_by_role("cell", name=NAME, exact=True)).to_be_visible()
        expect(self.page.locator("footer")).to_contain_text(summary["state_hash"])
        self.assertEqual(self.page.locator("b, i").count(), 0)
        last = {row[0]: int(row[2]) for row in self.chart_rows("Out by exit")}
        self.assertEqual(last, {NAME: summary["exits"][NAME], '\'=1+1, "so"': summary["exits"]['=1+1, "so"']})
        self.assertIn(NAME, list(ElementTree.parse(self.save("Save SVG: Out by exit")).getroot().itertext()))

    def test_a_run_plays_zooms_and_exports(self):
        self.open("run", ROOM)
        start = self.canvas()
        self.click("Play")
        self.page.wait_for_function("() => document.querySelector('[type=range]').valueAsNumber > 1")
        self.click("Pause")
        self.assertNotEqual(self.canvas(), start)
        self.scrub(0)
        self.assertEqual(self.canvas(), start)
        for move in (lambda: self.click("Zoom in"), lambda: self.page.locator("canvas").press("ArrowLeft"), self.drag):
            move()
            self.assertNotEqual(self.canvas(), start)
            self.click("Whole map")
            self.assertEqual(self.canvas(), start)
        self.expect_each_option_to_differ("People")
        self.expect_each_option_to_differ("Layer")
        self.assertTrue(self.save("Save PNG").read_bytes().startswith(b"\x89PNG"))
        self.control("Speed").select_option("10×")
        video = self.save("Save video").read_bytes()
        self.assertTrue(video[4:8] == b"ftyp" or video.startswith(b"\x1a\x45\xdf\xa3"))
        self.assertGreater(len(video), 10_000)

    def drag(self):
        self.page.locator("canvas").hover()
        self.page.mouse.down()
        self.page.mouse.move(300, 400)
        self.page.mouse.up()

    def test_people_are_drawn_where_they_are(self):
        self.open(
            "run",
            ROOM,
            "--set",
            "population.area=POLYGON ((17 0, 20 0, 20 10, 17 10, 17 0))",
            "--set",
            "population.count=20",
        )
        self.control("People").select_option("by population")
        column, whole = self.canvas(FIND_COLOR, FIRST_POPULATION)
        self.assertGreater(column, 0.85)
        self.scrub(6)
        self.assertLess(self.canvas(FIND_COLOR, FIRST_POPULATION)[1], 0.8 * whole)

    def test_a_crush_is_stated_and_mapped(self):
        summary = self.open("run", PACKED)
        cells = self.page.get_by_role("row").filter(has_text="Above 6 per m²").get_by_role("cell")
        expect(cells.nth(1)).to_have_text(str(summary["above_6"]["people"]))
        expect(cells.nth(5)).to_have_text(str(3 * summary["above_6"]["people"]))
        self.assertEqual(self.canvas(FIND_COLOR, ABOVE_6)[1], 0)
        self.control("Layer").select_option(label="Peak density")
        self.assertGreater(self.canvas(FIND_COLOR, ABOVE_6)[1], 100)

    def test_a_building_on_a_phone(self):
        self.open("run", bundled("tower"), "--set", "floor.copies=2", "--set", "population.count=60", width=360)
        expect(self.page.locator(".lead")).to_contain_text("All 60 people got out")
        self.scrub(20)
        self.expect_each_option_to_differ("Floor")
        self.assertLessEqual(self.page.evaluate("document.documentElement.scrollWidth"), 360)

    def test_water_comes_and_casualties_show(self):
        for file in (ROOT / "scenarios").glob("coast-*"):
            shutil.copy(file, self.folder)
        summary = self.open("run", bundled("coast"))
        expect(self.page.locator(".lead")).to_contain_text(f"{summary['casualties']} people were lost")
        for layer in ("Water", "Casualties"):
            for time, shows in ((600, False), (760, True)):
                self.scrub(time)
                self.control(layer).check()
                white = self.canvas(FIND_COLOR, [255, 255, 255])[1]
                self.control(layer).uncheck()
                self.assertEqual(self.canvas(FIND_COLOR, [255, 255, 255])[1] > white + 500, shows, (layer, time))
        self.expect_each_option_to_differ("Layer")

    def test_a_fine_grid_room(self):
        summary = self.open("run", bundled("random-room"))
        self.assertGreater(sum(int(row[2]) for row in self.chart_rows("Moves")), summary["people"])

    def test_an_ensemble(self):
        summary = self.open("ensemble", ROOM, "--runs", "8", "--vary", "population.count=20,40")
        expect(self.page.locator("footer pre").first).to_have_text(re.compile("^throng ensemble it.toml .*--runs 8"))
        shown = [[float(cell) for cell in row[1:]] for row in self.chart_rows("Time until 95 % are out, by variant")]
        self.assertEqual(shown, [list(variant["results"]["p95"]["mean"].values()) for variant in summary["variants"]])
        self.assertEqual(sum(int(row[2]) for row in self.chart_rows("Time until 95 % are out, run by run")), 16)
        self.assertEqual(self.chart_rows("Evacuation curve")[-1][2:], ["40", "40", "40"])

    def test_a_calibration(self):
        (self.folder / "room.toml").write_text(ROOM.replace("120", "10"))
        plan = "scenario = 'room.toml'\ntrials = 6\nseeds = 1\n[[observation]]\nat = 'p100'\nvalue = 9\n"
        summary = self.open("calibrate", plan + "[[parameter]]\nkey = 'population.speed'\nmin = 0.5\nmax = 2\n")
        self.assertAlmostEqual(float(self.chart_rows("Error by trial")[-1][2]), summary["best"]["error"], 4)
