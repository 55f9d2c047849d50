// The map at one moment.
"use strict";

class CrowdMap {
  /** @param {Playback} playback @param {Frames} frames @param {Table} curve @param {RunSummary} summary @param {string} credit */
  constructor(playback, frames, curve, summary, credit) {
    const directory = tileDirectory(playback);
    this.canvas = html("canvas", { tabindex: 0, role: "img", "aria-label": "The map. Arrow keys pan, plus and minus zoom, and space plays." });
    this.view = new View(this.canvas, playback);
    this.ground = new Ground(playback, directory);
    this.frames = frames;
    this.credit = credit;
    this.summary = summary;
    this.counts = { times: curve.numbers("time"), out: curve.numbers("evacuated") };
    this.time = 0;
    /** One of these shows at a time.
     * @type {Layer[]} */
    this.themes = [
      ...crowdLayer(playback, frames), { name: "None", draw: () => {} }, densityLayer(playback, directory), jamLayer(playback, directory),
      exitTimeLayer(playback, summary.simulated_s), ...streetLayer(playback, 0), ...streetLayer(playback, 1),
    ];
    this.theme = this.themes[0];
    this.colorings = colorings(playback.head);
    /** @type {Coloring | undefined} */
    this.coloring = this.colorings[0];
    this.hazards = [...debrisLayer(playback, directory), ...waterLayer(playback)];
    this.marks = [
      ...lostLayer(playback, Status.trapped, "Trapped", "+", INK), ...lostLayer(playback, Status.casualty, "Casualties", "×", "#b3001b"),
      exitLayer(playback.head, curve),
    ];
    this.shown = new Set([...this.hazards, ...this.marks]);
    /** What changes seldom is kept as pictures.
     * @type {Map<string, {key: string, canvas: HTMLCanvasElement}>} */
    this.pictures = new Map();
  }

  resize() {
    const { canvas, view } = this;
    const widened = view.width !== canvas.clientWidth;
    [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
    // Even sides, which video encoders want.
    [canvas.width, canvas.height] = [view.width, view.height].map((side) => 2 * Math.round((side * Math.min(devicePixelRatio, 2)) / 2));
    if (widened) this.fit();
  }

  fit(floor = this.view.floor) {
    this.view.fit(floor, this.view.width < 600 ? 0 : LEGEND_WIDTH);
  }

  /** One that counts in the view's pixels.
   * @param {HTMLCanvasElement} canvas */
  pen(canvas) {
    const pen = penOf(canvas);
    pen.setTransform(canvas.width / this.view.width, 0, 0, canvas.height / this.view.height, 0, 0);
    [pen.font, pen.lineCap, pen.lineJoin] = [MAP_FONT, "round", "round"];
    return pen;
  }

  /** @param {CanvasRenderingContext2D} pen @param {string} slot @param {Layer} layer */
  drawKept(pen, slot, layer) {
    const { view, canvas: { width, height } } = this;
    const key = [layer.name, layer.stage?.(this.time), view.x, view.y, view.scale, view.floor, width, height].join();
    const picture = this.pictures.get(slot) ?? { key: "", canvas: html("canvas") };
    if (picture.key !== key) layer.draw(this.pen(Object.assign(picture.canvas, { width, height })), view, this.time);
    this.pictures.set(slot, { key, canvas: picture.canvas });
    pen.drawImage(picture.canvas, 0, 0, view.width, view.height);
  }

  draw() {
    const { view, time, ground, coloring } = this;
    const pen = this.pen(this.canvas);
    const [hazards, marks] = [this.hazards, this.marks].map((layers) => layers.filter((layer) => this.shown.has(layer)));
    this.drawKept(pen, "ground", { name: "", draw: (kept) => ground.draw(kept, view) });
    this.drawKept(pen, "theme", this.theme);
    if (this.theme.stage) this.drawKept(pen, "cover", { name: "", draw: (kept) => ground.drawCover(kept, view) });
    for (const layer of hazards) this.drawKept(pen, layer.name, layer);
    this.drawKept(pen, "walls", { name: "", draw: (kept) => ground.drawWalls(kept, view) });
    if (coloring && (time < this.summary.simulated_s || this.summary.remaining > 0)) drawPeople(pen, view, this.frames, time, coloring);
    for (const layer of marks) layer.draw(pen, view, time);
    drawFloorNames(pen, view);
    const stairs = view.playback.head.sheets.length > 1 ? [{ title: "", classes: [/** @type {[string, string]} */ ([STAIRS, "stairs"])] }] : [];
    drawLegends(pen, view, [...[this.theme, coloring, ...hazards, ...marks].flatMap((layer) => layer?.legend ?? []), ...stairs]);
    drawScaleAndNorth(pen, view);
    if (this.credit) plate(pen, this.credit, view.width - 2, view.height - 10, 1);
    pen.font = `bold ${MAP_FONT}`;
    plate(pen, this.caption(), 6, 16);
  }

  caption() {
    const { frames } = this.view.playback.head.strides;
    const out = this.time < this.summary.simulated_s ? this.counts.out[classOf(this.time, this.counts.times) - 1] : this.summary.evacuated;
    const parts = [clock(this.time), out >= 0 && `${figure(out)} of ${figure(this.summary.people)} out`, frames > 1 && this.coloring && `dots: 1 in ${frames}`];
    return parts.filter(Boolean).join(" · ");
  }

  note() {
    const { strides, interval, since } = this.view.playback.head;
    const notes = [
      this.theme.note,
      strides.frames > 1 && `The dots are a sample: 1 person in ${strides.frames}.`,
      interval > 1 && `Positions were kept every ${duration(interval)}.`,
      since > 0 && `Positions, densities and jams were recorded only from ${duration(since)} on, when the run was resumed.`,
    ];
    return notes.filter(Boolean).join(" ");
  }
}
