// SPDX-License-Identifier: GPL-2.0-only
// What the picked moment shows: its event, the screens with their planes, and the KMS state.

const PLANE_COLORS = ["#3b82f6", "#f59e0b", "#10b981", "#d946ef", "#ef4444", "#06b6d4"];
const SCREEN_HEIGHT = 230;

const planeColor = z => PLANE_COLORS[z % PLANE_COLORS.length];

function captureNote({frame, missed}) {
  const notes = [`Captured at ${seconds(frame.time)}`];
  if (!frame.absence && !frame.picture)
    notes.push(frame.thumbnail ? "reduced" : "picture left out");
  return element("p", {class: "note"}, notes.join(", "), missed > 0 && element(
    "span", {class: "outdated"}, `; ${counted(missed, "change")} since`));
}

function outlines(frame, isPicked) {
  const rectangle = ([x, y, width, height], attributes) => (
    element("rect", {x, y, width, height, ...attributes}));
  return element("svg", {viewBox: `0 0 ${frame.width} ${frame.height}`, "aria-hidden": "true"},
                 frame.planes.map((plane, z) => rectangle(plane.box, {stroke: planeColor(z)})),
                 isPicked && frame.changed.length > 0
                   && rectangle(frame.changed, {class: "changed"}));
}

function planeItem(timeline, frame, plane, z) {
  const [x, y, width, height] = plane.box, card = frame.monitor.split(":")[0];
  const isWhole = plane.source === `${width}x${height} at 0,0`;
  const name = timeline.objectName(card, plane.plane) || `plane id ${plane.plane}`;
  return element("li", {style: `border-color: ${planeColor(z)}`}, element("b", {}, name),
                 " ", [`${plane.format} ${width}x${height} at ${x},${y}`,
                       ...(isWhole ? [] : [`from ${plane.source}`]), ...plane.traits].join(", "));
}

function screenFigure(timeline, screen, row) {
  const {frame} = screen, name = frame.picture || frame.thumbnail;
  const [width, height] = frame.absence ? [4, 3] : [frame.width, frame.height];
  const title = frame.name + (frame.absence ? "" : `: ${width}x${height} at ${frame.hertz} Hz`);
  return element("figure", {style: `max-width: ${Math.max(SCREEN_HEIGHT * width / height, 200)}px`},
    element("figcaption", {}, title),
    element("div", {class: `screen ${frame.absence.replace(" ", "-")}`,
                    style: `aspect-ratio: ${width} / ${height}`},
            frame.absence || [
              name && makeEnlargeable(element("img", {src: pictureSource(name), alt: title})),
              outlines(frame, row.frame === frame)]),
    captureNote(screen),
    element("ol", {class: "planes", "aria-label": "Planes, from the bottom"},
            frame.planes.map((plane, z) => planeItem(timeline, frame, plane, z))));
}

// The objects of one card, with those that the row's call sets first
function stateRows(timeline, card, objects, row) {
  const asked = new Map();
  for (const [target, name, value] of row.card === card && row.settings || [])
    submap(asked, target).set(name, value);
  const framebuffers = objects.get(FRAMEBUFFERS) || new Map();

  function explained(name, value) {
    const meaning = {fb_id: framebuffers.get(value),
                     crtc_id: timeline.objectName(card, value)}[name.toLowerCase()];
    return [value, typeof meaning === "string" && element("small", {}, ` (${meaning})`)];
  }

  function setting(target, name) {
    const old = objects.get(target)?.get(name), value = asked.get(target)?.get(name);
    if (value === undefined)
      return element("span", {}, `${name}=`, explained(name, old));
    return element("mark", {class: row.acts ? "" : "without-effect"}, `${name}=`,
                   old !== undefined && [element("del", {}, old), " → "], explained(name, value));
  }

  const byName = (a, b) => a.localeCompare(b, "en", {numeric: true});
  const targets = new Set([...asked.keys(), ...[...objects.keys()].sort(byName)]);
  targets.delete(FRAMEBUFFERS);
  const tableRow = (label, cell) => element(
    "tr", {}, element("th", {scope: "row"}, card > 0 && `card ${card}, `, label),
    element("td", {}, cell));
  const isIdle = target => !asked.has(target) && objects.get(target).get("FB_ID") === "0";
  const idle = [...targets].filter(isIdle);
  const rows = [...targets].filter(target => !isIdle(target)).map(target => {
    const names = new Set([objects, asked].flatMap(map => [...map.get(target)?.keys() || []]));
    // A legacy call names an object by its id.
    const label = target.replace(/\w+ id (\d+)$/,
                                 (all, id) => timeline.objectName(card, id) || all);
    return tableRow(label, [...names].map(name => [setting(target, name), " "]));
  });
  return idle.length ? [...rows, tableRow("off", idle.join(", "))] : rows;
}

function stateTable(timeline, row) {
  const cards = timeline.stateBefore(row.place);
  if (row.settings)
    submap(cards, row.card);
  const rows = [...cards].sort(([a], [b]) => (b === row.card) - (a === row.card))
                         .flatMap(([card, objects]) => stateRows(timeline, card, objects, row));
  let remark = "as the accepted calls have set it";
  if (settingsText(row))
    remark = row.acts ? "with what this call changed" : "with what this call only asked for";
  return [element("h3", {}, "State ", element("small", {}, remark)),
          rows.length ? element("table", {class: "state"}, rows)
                      : element("p", {class: "note"}, "No call has set anything yet.")];
}

function eventDetails(timeline, row, pick) {
  const call = row.lane === "finding" && timeline.rows.find(
    other => other.lane === "call" && other.card === row.card && other.call === row.call);
  const step = timeline.steps.findLast(other => other.place <= row.place);
  const heading = [seconds(row.time), row.lane === "call" && `call ${row.call}`,
                   step && `step: ${step.text}`];
  return element("div", {class: `picked${row.is_bad ? " bad" : ""}`},
                 element("p", {class: "note"}, heading.filter(Boolean).join(" · ")),
                 element("pre", {}, [row.text, ...row.notes || []].join("\n")),
                 call && element("button", {onclick: () => pick(call)}, `Go to call ${row.call}`));
}

function momentView(timeline, row, screens, pick) {
  return [eventDetails(timeline, row, pick),
          element("div", {class: "screens"},
                  screens.map(screen => screenFigure(timeline, screen, row))),
          stateTable(timeline, row)];
}

