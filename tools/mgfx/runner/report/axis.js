// SPDX-License-Identifier: GPL-2.0-only
// The time axis: the steps, a strip of frames for each monitor, and a lane for each kind of event.

const STRIP_HEIGHT = 54;
// Thumbnails overlap, but each keeps at least so many pixels in view.
const LEAST_OVERLAP_STEP = 10;
const LEAST_THUMBNAIL_WIDTH = 30;
const LEAST_LABEL_WIDTH = 60;
const LEAST_SPAN = 0.01;
const LEAST_DRAG = 6;

class Axis {
  constructor(timeline, pick) {
    this.timeline = timeline;
    this.pick = pick;
    this.labels = element("div", {class: "labels", "aria-hidden": "true"});
    this.lanes = element("div");
    this.cursor = element("div", {class: "cursor"});
    this.selection = element("div", {class: "selection", hidden: ""});
    this.tracks = element("div", {
      class: "tracks", role: "slider", tabindex: 0, "aria-label": "Time",
      "aria-valuemin": timeline.start, "aria-valuemax": timeline.end,
      onpointerdown: event => this.press(event),
    }, this.lanes, this.cursor, this.selection);
    this.node = element("div", {class: "axis"}, this.labels, this.tracks);
    this.fit();
    new ResizeObserver(() => this.draw()).observe(this.tracks);
  }

  fit() {
    const {start, end} = this.timeline;
    // The margin is for the last thumbnail.
    this.whole = [start - (end - start) * 0.01, end + (end - start) * 0.08];
    this.setView(...this.whole);
  }

  setView(from, to) {
    const span = clamp(to - from, LEAST_SPAN, this.whole[1] - this.whole[0]);
    this.from = clamp(from, this.whole[0], this.whole[1] - span);
    this.to = this.from + span;
    this.draw();
  }

  // For a step that would be a sliver of the whole
  closeIn(step) {
    const length = Math.max(step.end - step.time, 0.5);
    if (length < (this.to - this.from) / 8)
      this.setView(step.time - 2.5 * length, step.time + 1.5 * length);
  }

  zoom(factor) {
    const span = (this.to - this.from) / factor;
    this.setView(this.row.time - span / 2, this.row.time + span / 2);
  }

  x(time) {
    return (time - this.from) / (this.to - this.from) * this.width;
  }

  timeAt(event) {
    const x = event.clientX - this.tracks.getBoundingClientRect().left;
    return this.from + x / this.width * (this.to - this.from);
  }

  // A click picks the nearest event of its lane, and a drag zooms to what it covers.
  press(down) {
    if (down.button)
      return;
    const began = this.timeAt(down), listening = new AbortController();
    const isDrag = event => Math.abs(event.clientX - down.clientX) >= LEAST_DRAG;
    const range = event => [began, this.timeAt(event)].sort((a, b) => a - b);
    const finish = () => {
      listening.abort();
      this.selection.hidden = true;
    };
    addEventListener("pointermove", move => {
      const [left, right] = range(move).map(time => this.x(time));
      this.selection.hidden = !isDrag(move);
      this.selection.style = `left: ${left}px; width: ${right - left}px`;
    }, {signal: listening.signal});
    addEventListener("pointercancel", finish, {signal: listening.signal});
    addEventListener("pointerup", up => {
      finish();
      if (isDrag(up))
        this.setView(...range(up));
      else
        this.click(down.target, began);
    }, {signal: listening.signal});
  }

  click(target, time) {
    const place = target.closest("[data-place]")?.dataset.place;
    const lane = target.closest("[data-lane]")?.dataset.lane;
    this.pick(place ? this.timeline.rows[place]
                    : this.timeline.nearest(time, row => !lane || row.lane === lane));
  }

  ruler() {
    const rough = (this.to - this.from) * 80 / this.width;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
    const digits = Math.max(0, -Math.floor(Math.log10(step))), ticks = [];
    for (let i = Math.ceil(this.from / step); i * step < this.to; i++)
      ticks.push(element("span", {style: `left: ${this.x(i * step)}px`},
                         `${(i * step).toFixed(digits)} s`));
    return element("div", {class: "ruler"}, ticks);
  }

  box(from, to) {
    const left = Math.max(this.x(from), 0), right = Math.min(this.x(to), this.width);
    return `left: ${left}px; width: ${Math.max(right - left, 2)}px`;
  }

  steps() {
    const visible = this.timeline.steps.filter(row => row.end >= this.from && row.time <= this.to);
    return element("div", {class: "steps"}, visible.map(row => element("span", {
      class: row.is_bad ? "failed" : "", style: this.box(row.time, row.end), title: row.text,
      "data-place": row.place,
    }, row.text)));
  }

  // It must not cover a time in which the monitor was dark, which is outside these bounds.
  thumbnail(frame, litFrom, litUntil) {
    const right = this.x(litUntil);
    const left = Math.max(Math.min(this.x(frame.time), right - LEAST_THUMBNAIL_WIDTH),
                          this.x(litFrom), 0);
    return element("img", {
      src: pictureSource(frame.thumbnail), alt: "", draggable: "false", title: frameText(frame),
      style: `left: ${left}px; height: ${STRIP_HEIGHT}px; max-width: ${right - left}px`,
      "data-place": frame.place,
    });
  }

  // Each frame is a band for as long as it lasts, with its thumbnail at its beginning.
  strip(frames) {
    const bands = [], thumbnails = [];
    let free = Infinity;
    for (let i = frames.length - 1; i >= 0; i--) {
      const frame = frames[i], end = frames[i + 1]?.time ?? this.to;
      if (end < this.from || frame.time > this.to)
        continue;
      bands.push(element("span", {
        class: frame.absence ? frame.absence.replace(" ", "-") : "lit",
        style: this.box(frame.time, end), "data-place": frame.place, title: frameText(frame),
      }, this.x(end) - this.x(frame.time) >= LEAST_LABEL_WIDTH && frame.absence));
      if (frame.thumbnail && this.x(frame.time) <= free) {
        const first = frames.findLastIndex((other, at) => at < i && other.absence) + 1;
        const dark = frames.find((other, at) => at > i && other.absence);
        thumbnails.unshift(this.thumbnail(frame, frames[first].time, dark?.time ?? this.to));
        free = this.x(frame.time) - LEAST_OVERLAP_STEP;
      }
    }
    return element("div", {class: "strip"}, bands, thumbnails);
  }

  marks(lane, rows) {
    const path = isBad => {
      const columns = new Set();
      for (const row of rows)
        if (!!row.is_bad === isBad && row.time >= this.from && row.time <= this.to)
          columns.add(Math.round(this.x(row.time)));
      return element("path", {class: isBad ? "bad" : "",
                              d: [...columns].map(x => `M${x} 2v12`).join("")});
    };
    return element("svg", {class: `marks lane-${lane}`, "data-lane": lane},
                   path(false), path(true));
  }

  draw() {
    this.width = this.tracks.clientWidth;
    if (!this.width)
      return;
    const tracks = [["", "ruler", this.ruler()], [LANES.step, "steps", this.steps()]];
    for (const frames of this.timeline.monitors.values())
      tracks.push([frames.at(-1).name, "strip", this.strip(frames)]);
    for (const lane of ["hotplug", "input", "call", "finding", "log", "other"]) {
      const rows = this.timeline.rows.filter(row => row.lane === lane);
      if (rows.length)
        tracks.push([LANES[lane], "marks", this.marks(lane, rows)]);
    }
    fill(this.labels, tracks.map(([label, kind]) => element("div", {class: kind}, label)));
    fill(this.lanes, tracks.map(track => track[2]));
    this.drawCursor();
  }

  drawCursor() {
    if (!this.row)
      return;
    this.cursor.style.left = `${this.x(this.row.time)}px`;
    const places = new Set(this.screens.map(screen => String(screen.frame.place)));
    for (const image of this.lanes.querySelectorAll("img"))
      image.classList.toggle("current", places.has(image.dataset.place));
  }

  show(row, screens) {
    this.row = row;
    this.screens = screens;
    this.tracks.setAttribute("aria-valuenow", row.time);
    this.tracks.setAttribute("aria-valuetext", `${seconds(row.time)}, ${row.text}`);
    if (row.time < this.from || row.time > this.to)
      this.zoom(1);
    this.drawCursor();
  }
}

