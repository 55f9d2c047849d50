// Draws the map, with all its layers, at one point in time.
"use strict";

class CrowdMap {
  /** @param {Playback} playback @param {Frames} frames @param {Table} curve @param {RunSummary} summary @param {string} credit */
  constructor(playback, frames, curve, summary, credit) {
    const directory = tileDirectory(playback);
    this.canvas = html("canvas", { tabindex: 0, role: "img", "aria-label": "The map. Arrow keys pan, plus and minus zoom, and space plays." });
    this.view = new View(this.canvas, playback);
    this.baseMap = new BaseMap(playback, directory);
    this.frames = frames;
    this.credit = credit;
    this.summary = summary;
    this.counts = { times: curve.numbers("time"), out: curve.numbers("evacuated") };
    this.time = 0;
    /** The thematic layers, of which one is visible at a time.
     * @type {Layer[]} */
    this.themes = [
      ...crowdLayer(playback, frames), { name: "None", draw: () => {} }, densityLayer(playback, directory), jamLayer(playback, directory),
      exitTimeLayer(playback, summary.simulated_s), ...streetLayer(playback, StreetColumn.people), ...streetLayer(playback, StreetColumn.cars),
    ];
    this.theme = this.themes[0];
    this.colorings = colorings(playback.header);
    /** @type {Coloring | undefined} */
    this.coloring = this.colorings[0];
    this.hazards = [...debrisLayer(playback, directory), ...waterLayer(playback)];
    this.marks = [
      ...outcomeLayer(playback, Status.trapped, "Trapped", "+", TEXT_COLOR), ...outcomeLayer(playback, Status.casualty, "Casualties", "×", "#b3001b"),
      ...stuckLayer(playback, summary), exitLayer(playback.header, curve),
    ];
    this.shown = new Set([...this.hazards, ...this.marks]);
    /** Layers that rarely change are cached in offscreen canvases.
     * @type {Map<string, {key: string, canvas: HTMLCanvasElement}>} */
    this.layerCache = new Map();
  }

  resize() {
    const { canvas, view } = this;
    const widened = view.width !== canvas.clientWidth;
    [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
    // Video encoders need an even width and height.
    [canvas.width, canvas.height] = [view.width, view.height].map((side) => 2 * Math.round((side * Math.min(devicePixelRatio, 2)) / 2));
    if (widened) this.fit();
  }

  fit(floor = this.view.floor) {
    this.view.fit(floor, this.view.width < 600 ? 0 : LEGEND_WIDTH);
  }

  /** Returns a canvas's context, scaled so that its units are the view's CSS pixels.
   * @param {HTMLCanvasElement} canvas */
  scaledContext(canvas) {
    const context = contextOf(canvas);
    context.setTransform(canvas.width / this.view.width, 0, 0, canvas.height / this.view.height, 0, 0);
    [context.font, context.lineCap, context.lineJoin] = [MAP_FONT, "round", "round"];
    return context;
  }

  /** @param {CanvasRenderingContext2D} context @param {string} slot @param {Layer} layer */
  drawCached(context, slot, layer) {
    const { view, canvas: { width, height } } = this;
    const key = [layer.name, layer.stateAt?.(this.time), view.x, view.y, view.scale, view.floor, width, height].join();
    const entry = this.layerCache.get(slot) ?? { key: "", canvas: html("canvas") };
    if (entry.key !== key) layer.draw(this.scaledContext(Object.assign(entry.canvas, { width, height })), view, this.time);
    this.layerCache.set(slot, { key, canvas: entry.canvas });
    context.drawImage(entry.canvas, 0, 0, view.width, view.height);
  }

  draw() {
    const { view, time, baseMap, coloring } = this;
    const context = this.scaledContext(this.canvas);
    const [hazards, marks] = [this.hazards, this.marks].map((layers) => layers.filter((layer) => this.shown.has(layer)));
    this.drawCached(context, "base", { name: "", draw: (offscreen) => baseMap.draw(offscreen, view) });
    this.drawCached(context, "theme", this.theme);
    if (this.theme.stateAt) this.drawCached(context, "mask", { name: "", draw: (offscreen) => baseMap.drawMask(offscreen, view) });
    for (const layer of hazards) this.drawCached(context, layer.name, layer);
    this.drawCached(context, "walls", { name: "", draw: (offscreen) => baseMap.drawWalls(offscreen, view) });
    if (coloring && (time < this.summary.simulated_s || this.summary.remaining > 0)) drawPeople(context, view, this.frames, time, coloring);
    for (const layer of marks) layer.draw(context, view, time);
    drawFloorNames(context, view);
    const stairs = view.playback.header.levels.length > 1 ? [{ title: "", classes: [/** @type {[string, string]} */ ([STAIR_COLOR, "stairs"])] }] : [];
    drawLegends(context, view, [...[this.theme, coloring, ...hazards, ...marks].flatMap((layer) => layer?.legend ?? []), ...stairs]);
    drawScaleAndNorth(context, view);
    if (this.credit) drawLabel(context, this.credit, view.width - 2, view.height - 10, 1);
    context.font = `bold ${MAP_FONT}`;
    drawLabel(context, this.caption(), 6, 16);
  }

  caption() {
    const { frames } = this.view.playback.header.strides;
    const out = this.time < this.summary.simulated_s ? this.counts.out[classOf(this.time, this.counts.times) - 1] : this.summary.evacuated;
    const parts = [formatClock(this.time), out >= 0 && `${formatNumber(out)} of ${formatNumber(this.summary.people)} out`, frames > 1 && this.coloring && `dots: 1 in ${frames}`];
    return parts.filter(Boolean).join(" · ");
  }

  note() {
    const { strides, interval, since } = this.view.playback.header;
    const notes = [
      this.theme.note,
      strides.frames > 1 && `The dots are a sample: 1 person in ${strides.frames}.`,
      interval > 1 && `Positions were kept every ${formatDuration(interval)}.`,
      since > 0 && `Positions, densities and jams were recorded only from ${formatDuration(since)} on, when the run was resumed.`,
    ];
    return notes.filter(Boolean).join(" ");
  }
}
