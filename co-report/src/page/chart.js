// The steps of one history, with a lane for each process.

const LANES = ["#1d5fbf", "#b4530a", "#0f7b6c", "#8a3ab9", "#b0276b", "#55670f", "#3d4a5c", "#00718f"];
const laneOrder = [];

// A process keeps its colour in every history.
function lane(process) {
  if (!laneOrder.includes(process)) laneOrder.push(process);
  return `--lane: ${LANES[laneOrder.indexOf(process) % LANES.length]};`;
}

const hasCycle = ({ cycleStart, steps }) => cycleStart != null && cycleStart < steps.length;

function stepContent(step, warning) {
  const alarms = /stale|critical section|panics/;
  const effects = step.effects.map((effect) => html("b", { class: alarms.test(effect) ? "alarm" : "" }, effect));
  const content = step.line ? [html("code", {}, `${step.line}: ${step.label ? `${step.label}: ` : ""}${step.action}`), ...effects] : [html("b", {}, step.action)];
  return warning ? [...content, html("mark", {}, warning)] : content;
}

// Returns a card for each step. `go` is called with the number of one that is clicked.
function drawChart(history, go) {
  const { steps, cycleStart, start } = history;
  const isPassedOver = (at) => at.standing === "ready" && hasCycle(history) && steps.slice(cycleStart).every((step) => step.process !== at.process);
  const staying = history.isStuck ? history.end.filter((at) => ["blocked", "spinning", "resting"].includes(at.standing) || isPassedOver(at)) : [];
  const processes = history.processes.filter((name) => [...steps, ...staying].some((one) => one.process === name));
  const cell = (row, column) => `grid-row: ${row}; grid-column: ${column};`;
  const inLane = (row, process) => cell(row, processes.indexOf(process) + 2) + lane(process);
  const parts = [html("div", { class: "lane", style: cell(1, 1) })];
  for (const process of processes) {
    parts.push(html("div", { class: "lane", style: inLane(1, process) }, process));
    parts.push(html("div", { class: "lifeline", style: inLane(`2 / ${steps.length + 3}`, process) }));
  }
  if (hasCycle(history)) {
    const rows = `${cycleStart + 2} / ${steps.length + 2}`;
    parts.unshift(html("div", { class: "cycle", style: cell(rows, "1 / -1") }));
    parts.push(html("div", { class: "loop", style: cell(rows, processes.length + 2) }, html("span", {}, "for ever")));
  }
  const cards = steps.map((step, index) => {
    const warning = warningOf(steps[index - 1]?.after ?? start, step.after);
    const attributes = { class: step.line ? "step" : "step memory", style: inLane(index + 2, step.process) };
    parts.push(html("div", { class: "number", style: cell(index + 2, 1) }, `${index + 1}`));
    return html("div", { ...attributes, onclick: () => go(index + 1) }, ...stepContent(step, warning));
  });
  for (const at of staying.filter((at) => processes.includes(at.process))) {
    parts.push(html("div", { class: "step waits", style: inLane(steps.length + 2, at.process) }, ...prose(at.text)));
  }
  byId("chart").style.gridTemplateColumns = `2.2em repeat(${processes.length || 1}, minmax(11em, 1fr)) ${hasCycle(history) ? "3em" : ""}`;
  byId("chart").parentNode.style.setProperty("--chart", `${Math.min(9, Math.max(4.6, 2.3 * processes.length))}fr`);
  byId("chart").replaceChildren(...parts, ...cards);
  return cards;
}
