// The playback controls of the map, and its export as an image or a video.
"use strict";

const SPEEDS = [0.5, 1, 2, 5, 10, 30, 60, 120, 300, 1000];

class Player {
  /** @param {CrowdMap} map @param {string} title */
  constructor(map, title) {
    this.map = map;
    this.title = title;
    this.end = map.summary.simulated_s;
    this.speed = SPEEDS.find((speed) => speed >= 1 && this.end / speed < 45) ?? 1000;
    this.playing = this.requested = false;
    this.lastTick = 0;
    /** @type {MediaRecorder | undefined} */
    this.recorder = undefined;
    this.playButton = button("Play", () => this.play(!this.playing), { id: "play" });
    this.videoButton = button("Save video", () => (this.recorder ? this.play(false) : this.record()));
    this.slider = html("input", { type: "range", "aria-label": "Time", min: 0, max: this.end, step: "any", value: 0 });
    this.slider.oninput = () => this.change(() => (map.time = this.slider.valueAsNumber));
    this.note = html("p", { class: "note" });
    map.view.followPointers(() => this.change());
    map.canvas.onkeydown = (event) => this.press(event);
    this.section = html("section", {}, html("h2", {}, "The evacuation on the map"), this.layerControls(), map.canvas, this.timeControls(), this.note);
  }

  /** Starts drawing. The section must be in the page already, so that the canvas has a size. */
  start() {
    const redraw = () => {
      if (this.map.canvas.clientWidth < 2) return;
      this.map.resize();
      this.show();
    };
    redraw();
    new ResizeObserver(redraw).observe(this.map.canvas);
  }

  /** Applies a change, and schedules one redraw for the next animation frame.
   * @param {() => unknown} [action] */
  change(action) {
    action?.();
    if (!this.requested) requestAnimationFrame(() => this.tick());
    this.requested = true;
  }

  tick() {
    const now = performance.now();
    this.requested = false;
    if (this.playing) this.map.time = Math.min(this.map.time + (this.speed * Math.min(now - this.lastTick, 500)) / 1000, this.end);
    this.lastTick = now;
    this.show();
    if (this.playing) this.play(this.map.time < this.end);
  }

  show() {
    this.map.draw();
    this.slider.valueAsNumber = this.map.time;
    this.slider.setAttribute("aria-valuetext", this.map.caption());
    this.note.textContent = this.map.note();
  }

  /** @param {boolean} playing */
  play(playing) {
    if (playing && !this.playing) this.lastTick = performance.now();
    if (playing && this.map.time >= this.end) this.map.time = 0;
    if (playing !== this.playing) this.playButton.textContent = playing ? "Pause" : "Play";
    if (!playing) this.recorder?.stop();
    this.change(() => (this.playing = playing));
  }

  /** Records a video from the current time to the end, at the chosen speed. */
  record() {
    const mimeType = ["video/mp4;codecs=avc1", "video/webm"].find((type) => window.MediaRecorder?.isTypeSupported(type));
    if (!mimeType) return void (this.videoButton.textContent = "This browser cannot record");
    this.recorder = new MediaRecorder(this.map.canvas.captureStream(30), { mimeType, videoBitsPerSecond: 8e6 });
    this.recorder.ondataavailable = ({ data }) => {
      download(this.title, mimeType.split(/[/;]/)[1], data);
      [this.recorder, this.videoButton.textContent] = [undefined, "Save video"];
    };
    this.recorder.start();
    this.videoButton.textContent = "Stop and save";
    this.play(true);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { view } = this.map;
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => view.pan(60, 0), ArrowRight: () => view.pan(-60, 0), ArrowUp: () => view.pan(0, 60), ArrowDown: () => view.pan(0, -60),
      "+": () => view.zoom(1.5), "=": () => view.zoom(1.5), "-": () => view.zoom(1 / 1.5), 0: () => this.map.fit(), " ": () => this.play(!this.playing),
    };
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.change(actions[event.key]);
  }

  /** @param {NonNullable<PlaybackHeader["jam"]>} jam */
  showJam({ at: [x, y], side }) {
    const { view } = this.map;
    const level = view.playback.levelAt(y);
    if (view.offsets[level].length === 0) return;
    const [dx, dy] = view.offsets[level][0];
    Object.assign(view, { x: x + dx, y: y + dy, scale: Math.max(view.height / (6 * side), view.scale) });
  }

  timeControls() {
    const { map } = this;
    const { jam } = map.view.playback.header;
    return html("div", { class: "controls" }, this.playButton, this.slider,
      menu("Speed", SPEEDS.map((speed) => `${speed}×`), SPEEDS.indexOf(this.speed), (k) => (this.speed = SPEEDS[k])),
      button("+", () => this.change(() => map.view.zoom(2)), { "aria-label": "Zoom in" }),
      button("−", () => this.change(() => map.view.zoom(0.5)), { "aria-label": "Zoom out" }),
      button("Whole map", () => this.change(() => map.fit())),
      jam && button("Worst jam", () => this.change(() => this.showJam(jam))),
      button("Save PNG", () => map.canvas.toBlob((blob) => blob && download(this.title, "png", blob))), this.videoButton);
  }

  layerControls() {
    const { map } = this;
    const floors = map.view.playback.header.levels.filter((level) => level.lower < 0).map((level) => level.name);
    const boxes = [...map.shown].map((layer) => {
      const box = html("input", { type: "checkbox", checked: "" });
      box.onchange = () => this.change(() => map.shown[box.checked ? "add" : "delete"](layer));
      return html("label", {}, box, ` ${layer.name}`);
    });
    const people = menu("People", [...map.colorings.map(({ name }) => `by ${name}`), "hidden"], 0, (k) => this.change(() => (map.coloring = map.colorings[k])));
    const select = /** @type {HTMLSelectElement} */ (people.lastChild);
    const choose = (/** @type {number} */ k) => {
      map.theme = map.themes[k];
      // People are hidden on a layer that summarises the whole run, because their dots would look like part
      // of it.
      select.selectedIndex = map.theme.legend && !map.theme.stateAt ? map.colorings.length : select.selectedIndex % map.colorings.length;
      map.coloring = map.colorings[select.selectedIndex];
    };
    return html("div", { class: "controls" }, menu("Layer", map.themes.map(({ name }) => name), 0, (k) => this.change(() => choose(k))), people,
      floors.length > 1 && menu("Floor", ["all", ...floors], 0, (k) => this.change(() => map.fit(k - 1))), ...boxes);
  }
}
