// SPDX-License-Identifier: GPL-2.0-only
// The list of events. Only the rows in view are elements, since there can be 100,000.

// As in page.css
const ROW_HEIGHT = 22;
const SPARE_ROWS = 10;
// As in "weston[214] commit"
const CALLER = /^.{0,16}\[\d+\] /;

function settingsText(row) {
  let last = null;
  return (row.settings || []).filter(([target]) => target !== FRAMEBUFFERS).map(
    ([target, name, value]) => {
      const prefix = target === last ? "" : ` ${target}: `;
      last = target;
      return `${prefix}${name}=${value}`;
    }).join(" ");
}

class EventList {
  constructor(timeline, pick, id) {
    this.timeline = timeline;
    this.pick = pick;
    this.id = id;
    this.hiddenLanes = new Set();
    this.rows = timeline.rows;
    this.callers = new Set(this.rows.filter(row => row.lane === "call").map(
      row => row.text.match(CALLER)?.[0]));
    this.search = element("input", {type: "search", placeholder: "Filter", "aria-label": "Filter",
                                    oninput: () => this.filter()});
    this.content = element("div", {role: "presentation"});
    this.list = element("div", {class: "list", role: "listbox", tabindex: 0, "aria-label": "Events",
                                onscroll: () => this.draw()}, this.content);
    const lanes = Object.keys(LANES).filter(lane => this.rows.some(row => row.lane === lane));
    this.node = element("div", {class: "events"},
                        element("div", {class: "filters"}, this.search,
                                lanes.map(lane => this.checkbox(lane))), this.list);
  }

  checkbox(lane) {
    return element("label", {class: `lane-${lane}`}, element("input", {
      type: "checkbox", checked: "",
      onchange: event => {
        this.hiddenLanes[event.target.checked ? "delete" : "add"](lane);
        this.filter();
      },
    }), LANES[lane]);
  }

  filter() {
    const wanted = this.search.value.toLowerCase();
    this.rows = this.timeline.rows.filter(row => !this.hiddenLanes.has(row.lane) && (
      !wanted || `${row.text} ${settingsText(row)}`.toLowerCase().includes(wanted)));
    this.show(this.row, true);
  }

  // Where the moment is in the list, or would be if the filter let it through
  position() {
    const found = this.rows.findIndex(row => row.place >= this.row.place);
    return found < 0 ? this.rows.length : found;
  }

  move(count) {
    const at = this.position();
    const from = count > 0 && this.rows[at] !== this.row ? at - 1 : at;
    this.pick(this.rows[clamp(from + count, 0, this.rows.length - 1)]);
  }

  // If one process makes all the calls, its name is left to the picked moment.
  shortText(row) {
    return row.lane === "call" && this.callers.size === 1 ? row.text.replace(CALLER, "") : row.text;
  }

  kind(row) {
    if (row === this.timeline.failure)
      return "failure";
    return row.left_out ? "" : row.lane;
  }

  option(row, at) {
    return element("div", {
      role: "option", id: `${this.id}-${row.place}`, "aria-selected": String(row === this.row),
      "aria-posinset": at + 1, "aria-setsize": this.rows.length, style: `top: ${at * ROW_HEIGHT}px`,
      class: `lane-${row.lane}${row.is_bad ? " bad" : ""}${row.left_out ? " gap" : ""}`,
      onclick: () => this.pick(row),
    }, element("time", {}, row.time.toFixed(3)), element("b", {}, this.kind(row)),
       this.shortText(row), !row.left_out && !row.is_legacy && element("i", {}, settingsText(row)));
  }

  draw() {
    const first = Math.max(Math.floor(this.list.scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const count = Math.ceil(this.list.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    fill(this.content, this.rows.slice(first, first + count).map(
      (row, i) => this.option(row, first + i)));
  }

  // A far jump leaves room for the events that led to the row, or that followed a step.
  show(row, isJump = false) {
    this.row = row;
    this.content.style.height = `${this.rows.length * ROW_HEIGHT}px`;
    const top = this.position() * ROW_HEIGHT, {scrollTop, clientHeight} = this.list;
    const nearest = clamp(scrollTop, top + ROW_HEIGHT - clientHeight, top);
    const isFar = isJump || Math.abs(nearest - scrollTop) > 2 * ROW_HEIGHT;
    this.list.scrollTop = isFar ? top - clientHeight * (row.lane === "step" ? 0.1 : 0.45) : nearest;
    this.list.setAttribute("aria-activedescendant", `${this.id}-${row.place}`);
    this.draw();
  }
}

