// SPDX-License-Identifier: GPL-2.0-only
// Joins a case's axis, list and moment, and gives each command a button and a key.

const PAGE_ROWS = 15;

class Viewer {
  constructor(section, timeline) {
    this.section = section;
    this.timeline = timeline;
    const pick = row => this.pick(row);
    this.axis = new Axis(timeline, pick);
    timeline.steps.filter(step => step.is_bad).forEach(step => this.axis.closeIn(step));
    this.events = new EventList(timeline, pick, section.id);
    this.moment = element("div", {class: "moment", role: "region", "aria-label": "The moment"});
    this.commands = this.makeCommands();
    this.node = element("div", {class: "viewer"}, this.toolbar(), this.axis.node,
                        element("div", {class: "panes"}, this.events.node, this.moment));
    for (const part of [this.axis.tracks, this.events.list])
      part.addEventListener("keydown", event => this.moveByKey(event));
    section.querySelector(".without-script").after(this.node);

    for (const item of section.querySelectorAll("[data-finding]")) {
      const row = timeline.rows.find(other => other.finding === Number(item.dataset.finding));
      item.querySelector("time").replaceWith(
        element("button", {onclick: () => pick(row), title: "Go there"}, seconds(row.time)));
    }
  }

  // By group: the key, the button's text, its title, and what it does
  makeCommands() {
    const go = (direction, test) => () => this.pick(
      this.timeline.seek(this.row.place, direction, test));
    const pair = (keys, name, test) => [
      [keys[0], `‹ ${name}`, `Previous ${name.toLowerCase()}`, go(-1, test)],
      [keys[1], "›", `Next ${name.toLowerCase()}`, go(1, test)]];
    const {failure} = this.timeline;
    return [
      failure ? [["f", "Failure", "Go to the failure", () => this.pick(failure)]] : [],
      pair("[]", "Step", row => row.lane === "step"),
      pair(",.", "Frame", row => row.lane === "frame"),
      pair("Cc", "Commit", row => row.lane === "call" && row.acts && settingsText(row)),
      pair("Ee", "Error", row => row.is_bad && row.lane !== "step"),
      [["-", "−", "Zoom out", () => this.axis.zoom(0.5)],
       ["+", "+", "Zoom in", () => this.axis.zoom(2)],
       ["0", "Fit", "Show the whole case", () => this.axis.fit()]],
    ].filter(group => group.length);
  }

  toolbar() {
    const button = ([key, text, title, run]) => element("button", {
      title: `${title} (${key})`, "aria-label": title, "aria-keyshortcuts": key, onclick: run,
    }, text, key.length === 1 && !"+-".includes(key) && element("kbd", {}, key));
    return element("div", {class: "toolbar"},
      this.commands.map(group => element("span", {class: "group"}, group.map(button))),
      element("label", {}, element("input", {
        type: "checkbox", checked: "",
        onchange: event => this.moment.classList.toggle("no-outlines", !event.target.checked),
      }), "Outline planes"),
      element("span", {class: "note"}, "Drag to zoom · ", element("kbd", {}, "↑ ↓"), " events · ",
              element("kbd", {}, "n p"), " cases"));
  }

  moveByKey(event) {
    const count = {
      ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1, PageUp: -PAGE_ROWS,
      PageDown: PAGE_ROWS, Home: -Infinity, End: Infinity,
    }[event.key];
    if (count && !event.altKey) {
      event.preventDefault();
      this.events.move(count);
      this.reveal();
    }
  }

  // Returns whether the key is one of ours.
  runKey(key) {
    const command = this.commands.flat().find(([own]) => own === (key === "=" ? "+" : key));
    if (command)
      command[3]();
    else if (key === "/")
      this.events.search.focus();
    else
      return false;
    this.reveal();
    return true;
  }

  // On a small display, what a key has picked may be below the window's edge.
  reveal() {
    const beyond = this.events.list.getBoundingClientRect().bottom - innerHeight;
    scrollBy(0, Math.max(Math.min(beyond + 8, this.node.getBoundingClientRect().top - 8), 0));
  }

  pick(row, isJump = false) {
    if (!row)
      return;
    this.row = row;
    const screens = [...this.timeline.monitors.values()].map(
      frames => this.timeline.screenAt(frames, row)).filter(Boolean);
    const hadFocus = this.moment.contains(document.activeElement);
    fill(this.moment, momentView(this.timeline, row, screens, other => this.pick(other)));
    this.axis.show(row, screens);
    this.events.show(row, isJump);
    if (hadFocus)
      this.events.list.focus({preventScroll: true});
    // Browsers limit how often the address may change.
    clearTimeout(Viewer.addressTimer);
    Viewer.addressTimer = setTimeout(
      () => history.replaceState(null, "", `#${this.section.id}/${row.place}`), 200);
  }

  // At the row that the address names, or else at the failure, or at the end of the start
  open(place) {
    const {rows, failure, steps} = this.timeline;
    this.axis.draw();
    this.pick(rows[place] || this.row || failure || rows.findLast(row => row.time <= steps[0].end),
              true);
  }
}

