// Draws a directed graph in layers, from the top.

const LINE = 16;
const GAP = { across: 60, down: 84 };

// Each node's layer: its distance from the first state or, without cycles, its longest way down.
function layersOf({ nodes, edges }, longest) {
  const depth = nodes.map(() => (longest ? 0 : null));
  depth[0] = 0;
  for (const { from, to } of longest ? [...edges].sort((one, other) => one.to - other.to) : edges) {
    if (longest) depth[to] = Math.max(depth[to], depth[from] + 1);
    else depth[to] ??= depth[from] + 1;
  }
  const layers = [];
  depth.forEach((layer, node) => (layers[layer] ??= []).push(node));
  return layers;
}

function place(diagram, longest) {
  const boxes = diagram.nodes.map(({ lines }) => ({
    width: 20 + 8 * Math.max(4, ...lines.map((line) => line.length)),
    height: 12 + LINE * Math.max(1, lines.length),
  }));
  let top = 20;
  for (const layer of layersOf(diagram, longest)) {
    const above = (node) => diagram.edges.filter((edge) => edge.to === node).map((edge) => boxes[edge.from].x).filter((x) => x !== undefined);
    const pull = new Map(layer.map((node) => [node, above(node).reduce((sum, x, _, all) => sum + x / all.length, 0)]));
    layer.sort((one, other) => pull.get(one) - pull.get(other));
    let left = -layer.reduce((sum, node) => sum + boxes[node].width + GAP.across, -GAP.across) / 2;
    for (const box of layer.map((node) => boxes[node])) {
      Object.assign(box, { x: left + box.width / 2, y: top });
      left += box.width + GAP.across;
    }
    top += Math.max(...layer.map((node) => boxes[node].height)) + (longest ? GAP.down / 2 : GAP.down);
  }
  return { boxes, height: top };
}

// The four points of an edge's curve: down to the next layer, or else round the right side.
function curve(from, to) {
  const [right, middle] = [(box) => box.x + box.width / 2, (box) => box.y + box.height / 2];
  if (from === to) return [[right(from), middle(from) - 12], [right(from) + 40, middle(from) - 24], [right(from) + 40, middle(from) + 24], [right(from), middle(from) + 12]];
  if (to.y <= from.y) return [[right(from), from.y + 8], [right(from) + 70, from.y - 40], [right(to) + 70, middle(to) - 20], [right(to), middle(to)]];
  const lean = Math.max(-0.3, Math.min(0.3, (to.x - from.x) / 600));
  const [start, end] = [[from.x + lean * from.width, from.y + from.height], [to.x - lean * to.width, to.y]];
  return [start, [start[0], start[1] + 24], [end[0], end[1] - 24], end];
}

function drawDiagram(diagram, name) {
  const { boxes, height } = place(diagram, name === "precedence");
  const half = 130 + Math.max(...boxes.map((box) => Math.abs(box.x) + box.width / 2));
  const arrow = svg("marker", { id: `${name}-arrow`, viewBox: "0 0 10 10", refX: 10, refY: 5, markerWidth: 8, markerHeight: 8, orient: "auto" }, svg("path", { d: "M0 0L10 5L0 10z" }));
  const [paths, labels] = [[], []];
  diagram.edges.forEach(({ from, to, label }, index) => {
    const points = curve(boxes[from], boxes[to]);
    const t = 0.35 + 0.3 * (index % 2);
    const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
    const [x, y] = [0, 1].map((axis) => points.reduce((sum, point, at) => sum + weights[at] * point[axis], 0));
    paths.push(svg("path", { d: `M${points[0]}C${points.slice(1).join(" ")}`, "marker-end": `url(#${name}-arrow)` }, svg("title", {}, label)));
    labels.push(svg("text", { class: "label", x, y }, from === to ? label.split(": ")[0] : label));
  });
  const nodes = diagram.nodes.map(({ lines, kind }, index) => {
    const { x, y, width, height } = boxes[index];
    const texts = lines.map((line, row) => svg("text", { x, y: y + 18 + LINE * row }, line));
    return svg("g", { class: kind }, svg("rect", { x: x - width / 2, y, width, height, rx: 10 }), ...texts);
  });
  return svg("svg", { width: 2 * half, height, viewBox: `${-half} 0 ${2 * half} ${height}`, role: "img" }, arrow, ...paths, ...nodes, ...labels);
}
