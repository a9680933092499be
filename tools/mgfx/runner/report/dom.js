// SPDX-License-Identifier: GPL-2.0-only
// Makes elements. Text may be the guest's, so it always becomes a text node and is never parsed.

const SVG_TAGS = new Set(["svg", "path", "rect"]);

// An attribute "onNAME" is a listener. Attributes and children that are null or false are left out.
function element(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag)
                                 : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on"))
      node.addEventListener(name.slice(2), value);
    else if (value !== null && value !== false)
      node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(child => child || child === 0));
  return node;
}

const pictureSources = new Map();

// The page has each picture as an image, or as text that the browser leaves alone.
function pictureSource(name) {
  if (!pictureSources.has(name))
    for (const node of document.querySelectorAll("[data-picture]"))
      pictureSources.set(node.dataset.picture, node);
  const node = pictureSources.get(name);
  return node.getAttribute("src") || `data:image/png;base64,${node.textContent}`;
}

// Shows a picture at its own size, until a click or Escape.
function enlarge(image) {
  const dialog = element("dialog", {onclick: () => dialog.close(), onclose: () => dialog.remove()},
                         element("p", {}, image.alt, element("button", {}, "Close")),
                         element("img", {src: image.src, alt: image.alt}));
  document.body.append(dialog);
  dialog.showModal();
}

function makeEnlargeable(image) {
  image.tabIndex = 0;
  image.classList.add("enlargeable");
  image.addEventListener("click", () => enlarge(image));
  image.addEventListener("keydown", event => {
    if (event.key === "Enter") {
      event.preventDefault();
      enlarge(image);
    }
  });
  return image;
}

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
const seconds = time => `${time.toFixed(3)} s`;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

