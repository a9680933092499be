// SPDX-License-Identifier: GPL-2.0-only
// Shows one case at a time: the one that the address names, as in #case3/120, or else the first.

// By section, a promise of its Viewer. A timeline is unpacked only when its case is first shown.
const viewers = new Map();
let current = {section: null, viewer: null};

// A long backtrace would push the timeline out of view.
function makeExpandable(text) {
  if (text.scrollHeight <= text.clientHeight)
    return;
  const toggle = () => {
    const isWhole = text.classList.toggle("whole");
    button.textContent = isWhole ? "Show less" : "Show all";
    button.setAttribute("aria-expanded", isWhole);
  };
  const button = element("button", {onclick: toggle, "aria-expanded": "false"}, "Show all");
  text.after(button);
}

function loadViewer(section) {
  if (!viewers.has(section)) {
    section.querySelectorAll("figure > img").forEach(makeEnlargeable);
    section.querySelectorAll(".outcome dd").forEach(makeExpandable);
    viewers.set(section, section.querySelector("script")
      && Timeline.load(section).then(timeline => new Viewer(section, timeline)));
  }
  return viewers.get(section);
}

async function showCase() {
  const [, id, place] = location.hash.match(/^#(case\d+)(?:\/(\d+))?$/) || [];
  const section = id && document.getElementById(id) || document.querySelector(".case");
  if (!section)
    return;
  clearTimeout(Viewer.addressTimer);
  current.section?.classList.remove("current");
  current = {section, viewer: null};
  section.classList.add("current");
  document.querySelector("nav [aria-current]")?.removeAttribute("aria-current");
  document.querySelector(`nav a[href="#${section.id}"]`).setAttribute("aria-current", "true");

  const viewer = await loadViewer(section);
  if (current.section !== section)
    return;
  current.viewer = viewer;
  viewer?.open(place);
  (viewer?.events.list || section).focus({preventScroll: true});
  scrollTo(0, 0);
}

// In the order of the page, which has the failures first
function goToCase(direction) {
  const sections = [...document.querySelectorAll(".case")];
  const next = sections[sections.indexOf(current.section) + direction];
  if (next)
    location.hash = next.id;
}

function handleKey(event) {
  const isTyping = event.target.matches("input[type=search]");
  // Some keyboards need AltGr for a bracket, which Windows reports as Ctrl and Alt.
  const isShortcut = (event.ctrlKey || event.metaKey || event.altKey)
                     && !event.getModifierState("AltGraph");
  if (isShortcut || document.querySelector("dialog"))
    return;
  if (isTyping) {
    if (event.key === "Enter" || event.key === "ArrowDown")
      current.viewer.events.list.focus();
  } else if (event.key === "n" || event.key === "p") {
    goToCase(event.key === "n" ? 1 : -1);
  } else if (current.viewer?.runKey(event.key)) {
    event.preventDefault();
  }
}

// A browser that cannot unpack a timeline keeps the page as it is without a script.
const canUnpack = "DecompressionStream" in window;

function openEarly() {
  if (canUnpack && !location.hash)
    showCase();
}

if (canUnpack) {
  document.documentElement.classList.add("with-script");
  addEventListener("DOMContentLoaded", () => current.section || showCase());
  addEventListener("hashchange", showCase);
  addEventListener("keydown", handleKey);
}
