// Fills the page from the report. `#eventual-entry` in the address opens that counterexample.

const { report } = JSON.parse(byId("report").textContent);
const view = new HistoryView(report.listings);
const openers = new Map();

function opener(key, label, show) {
  const button = html("button", { "aria-pressed": "false" }, label);
  openers.set(key, () => {
    document.querySelectorAll("[aria-pressed]").forEach((other) => other.setAttribute("aria-pressed", other === button));
    show();
  });
  button.onclick = () => {
    openers.get(key)();
    byId("history").scrollIntoView();
  };
  return button;
}

document.title = `${report.name}: ${report.verdict}`;
byId("name").textContent = report.name;
fill(byId("verdict"), { class: `badge ${report.verdict}` }, [report.verdict]);
byId("scope").textContent = report.scope;
byId("notes").append(...report.notes.map((note) => html("p", {}, ...prose(note))));

for (const { name, status, sentence, history } of report.properties) {
  const isStuck = name === "no-deadlock" || history?.cycleStart !== null;
  const show = history ? [" ", opener(name, "Show", () => view.show(`A history that violates ${name}`, sentence, { ...history, isStuck }))] : [];
  const badge = html("span", { class: `badge ${status}` }, status);
  byId("properties").append(html("tr", {}, html("td", {}, badge), html("td", {}, name), html("td", {}, ...prose(sentence), ...show)));
}

byId("outcomes").hidden = !report.outcomes.length;
byId("outcomes").querySelector("h2").textContent =
  report.outcomeCount > report.outcomes.length ? `The first ${report.outcomes.length} of ${report.outcomeCount} outcomes` : "Outcomes";
report.outcomes.forEach(({ text, replay, history }, index) => {
  const unshown = { replay, cycleStart: null, processes: [], start: { values: [], positions: [] }, steps: [] };
  const moral = history ? "" : "Only the first outcomes have their steps in this page; the command below shows these.";
  const button = opener(`outcome-${index + 1}`, text, () => view.show(`A history that ends in ${text}`, moral, history ?? unshown));
  byId("outcomes").querySelector("ul").append(html("li", {}, button));
});

byId("once").hidden = !report.notAtomic.length;
byId("once").querySelector("ul").append(...report.notAtomic.map((sentence) => html("li", {}, ...prose(sentence))));

const LEGENDS = {
  states: "Each state gives each process's next step by its line, and the variables. Red states are bad, green ones are ends, and dashed ones lie beyond a bound. ",
  precedence: "An arrow says that one stretch of code ends before another starts, in one history. ",
};
for (const [name, diagram] of Object.entries(report.diagrams)) {
  if (diagram.leftOut) {
    byId(name).append(html("p", { class: "legend" }, `Left out. ${diagram.leftOut}`));
    continue;
  }
  const link = html("a", { download: `${name}.dot`, href: `data:text/vnd.graphviz,${encodeURIComponent(diagram.dot)}` }, "Save as DOT");
  byId(name).append(html("p", { class: "legend" }, LEGENDS[name], link), html("div", { class: "drawing" }, drawDiagram(diagram, name)));
}

(openers.get(location.hash.slice(1)) ?? openers.values().next().value)?.();
