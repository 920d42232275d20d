// Building elements. Strings always become text nodes.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.addEventListener("click", value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// A sentence in which backquotes surround code.
const prose = (sentence) => sentence.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));

// Scrolls a pane, and not the page, so that one of its children can be seen.
function reveal(pane, child) {
  if (!child) return;
  const top = child.offsetTop - 60;
  const bottom = child.offsetTop + child.offsetHeight + 90 - pane.clientHeight;
  pane.scrollTop = Math.min(top, Math.max(bottom, pane.scrollTop));
  const right = child.offsetLeft + child.offsetWidth + 8 - pane.clientWidth;
  pane.scrollLeft = Math.min(child.offsetLeft - 40, Math.max(right, pane.scrollLeft));
}
