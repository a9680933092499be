// SPDX-License-Identifier: GPL-2.0-only
// A case's events, and what held at each of them. timeline/model.py describes rows and frames.
// A moment is the place of a row.

const LANES = {
  step: "Steps", frame: "Frames", hotplug: "Hotplug", input: "Input", call: "Calls",
  finding: "Findings", log: "Log", other: "Other",
};
// The settings of this object describe framebuffers, by their ids.
const FRAMEBUFFERS = "framebuffers";

function frameText(frame) {
  if (frame.absence)
    return `${frame.name}: ${frame.absence}`;
  const [x, y, width, height] = frame.changed;
  if (width)
    return `${frame.name}: ${width}x${height} pixels changed at ${x},${y}`;
  return `${frame.name}: ${frame.width}x${frame.height} at ${frame.hertz} Hz, `
         + counted(frame.planes.length, "plane");
}

class Timeline {
  static async load(section) {
    const text = atob(section.querySelector("script").textContent);
    const packed = new Blob([Uint8Array.from(text, character => character.charCodeAt(0))]);
    const stream = packed.stream().pipeThrough(new DecompressionStream("gzip"));
    return new Timeline(await new Response(stream).json());
  }

  constructor({rows, frames, failure, objects}) {
    const frameRows = frames.map(frame => (
      {time: frame.time, lane: "frame", text: frameText(frame), frame}));
    this.rows = rows.concat(frameRows).sort((a, b) => a.time - b.time);
    this.rows.forEach((row, place) => {
      row.place = place;
      if (row.frame)
        row.frame.place = place;
    });
    this.failure = failure === null ? null : rows[failure];
    this.objects = new Map(Object.entries(objects));
    this.steps = this.rows.filter(row => row.lane === "step");
    this.monitors = new Map([...new Set(frames.map(frame => frame.monitor))].sort().map(
      monitor => [monitor, frames.filter(frame => frame.monitor === monitor)]));
    // The guest may have booted long before its turn came.
    this.start = this.steps[0].time;
    this.end = Math.max(this.rows.at(-1).time, this.steps.at(-1).end, this.start + 0.001);
  }

  // The nearest row before or after a moment that passes a test
  seek(place, direction, test) {
    for (let i = place + direction; this.rows[i]; i += direction)
      if (test(this.rows[i]))
        return this.rows[i];
    return null;
  }

  nearest(time, test) {
    let best = null;
    for (const row of this.rows)
      if (test(row) && (!best || Math.abs(row.time - time) < Math.abs(best.time - time)))
        best = row;
    return best;
  }

  // A capture comes a moment after the call that it shows. So a moment has the next capture,
  // unless something else has happened first; then it has the one before, which may be outdated.
  screenAt(frames, row) {
    const changes = other => (other.acts && other.settings.some(([on]) => on !== FRAMEBUFFERS))
                             || other.lane === "hotplug";
    const before = frames.findLast(frame => frame.place <= row.place);
    const after = frames.find(frame => frame.place > row.place);
    const isConfirmed = before && before.until >= row.time;
    if (after && !isConfirmed && row.lane === "call" && changes(row)) {
      const next = this.seek(row.place, 1, changes);
      if (!next || next.place > after.place)
        return {frame: after, missed: 0};
    }
    if (!before)
      return null;
    const since = this.rows.slice(before.place, row.place + 1);
    return {frame: before, missed: since.filter(r => r.time > before.until && changes(r))
                                        .reduce((sum, r) => sum + (r.left_out || 1), 0)};
  }

  // By card, object and name: the values that the calls before a moment have set
  stateBefore(place) {
    const cards = new Map();
    for (const row of this.rows.slice(0, place))
      if (row.acts)
        for (const [target, name, value] of row.settings)
          submap(submap(cards, row.card), target).set(name, value);
    return cards;
  }

  // Gives "plane 2, cursor" for DRM's id of that plane.
  objectName(card, id) {
    return this.objects.get(`${card}:${id}`);
  }
}

function submap(map, key) {
  if (!map.has(key))
    map.set(key, new Map());
  return map.get(key);
}

