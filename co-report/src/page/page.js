// Fills the page from the report. `#eventual-entry` in the address opens that counterexample,
// and `#eventual-entry/slide` opens it as a slide.

const { report } = JSON.parse(byId("report").textContent);
const press = (button) => document.querySelectorAll("[aria-pressed]").forEach((other) => other.setAttribute("aria-pressed", other === button));
const view = new HistoryView(report, () => press(undefined));
const openers = new Map();

function opener(key, label, show) {
  const button = html("button", { "aria-pressed": "false" }, label);
  openers.set(key, () => {
    press(button);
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
// What a passing verdict rests on is never folded away.
byId("notes").hidden = !report.notes.length;
byId("notes").open = report.verdict !== "violated";
byId("notes").firstChild.textContent = `Notes and assumptions (${report.notes.length})`;
byId("notes").append(...report.notes.map((note) => html("p", {}, ...prose(note))));

for (const { key, name, status, sentence, hint, history } of report.properties) {
  const isStuck = key === "no-deadlock" || history?.cycleStart !== null;
  const title = `A history that ${status === "holds" ? "shows" : "violates"} ${key === name ? name : `"${name}"`}`;
  const show = history ? [" ", opener(key, "Show", () => view.open(title, sentence, { ...history, isStuck }))] : [];
  const badge = html("span", { class: `badge ${status}` }, status);
  const advice = hint ? [html("p", { class: "legend" }, `Hint: ${hint}`)] : [];
  const label = html("td", key === name ? {} : { class: "claim" }, name);
  byId("properties").append(html("tr", { id: `row-${key}` }, html("td", {}, badge), label, html("td", {}, ...prose(sentence), ...show, ...advice)));
}

byId("outcomes").hidden = !report.outcomes.length;
byId("outcomes").querySelector("h2").textContent =
  report.outcomeCount > report.outcomes.length ? `The first ${report.outcomes.length} of ${report.outcomeCount} outcomes` : "Outcomes";
if (report.ranges && report.outcomeCount > 10) byId("outcomes").append(html("p", {}, report.ranges));
report.outcomes.forEach(({ text, history }, index) => {
  const button = opener(`outcome-${index + 1}`, text, () => view.open(`A history that ends in ${text}`, "", history));
  byId("outcomes").querySelector("ul").append(html("li", {}, button));
});

if (view.atlas) {
  const states = report.atlas.states.length.toLocaleString("en");
  const hint = ` This page has all ${states} states. In any history, click a process, or press its step's number, to take that step.`;
  byId("offer").append(opener("start", "Pick the steps yourself", () => view.openOwn([])), hint);
} else {
  byId("offer").append(...prose(`This page offers the stored histories alone. ${report.atlas.leftOut} To pick the steps yourself, set smaller sizes with \`-D\`, or step in the terminal.`));
}

byId("unreached").firstChild.textContent = report.unreachedHeading;
for (const [id, sentences] of [["once", report.notAtomic], ["unreached", report.unreached.map((one) => one.text)]]) {
  byId(id).hidden = !sentences.length;
  byId(id).querySelector("ul").append(...sentences.map((sentence) => html("li", {}, ...prose(sentence))));
}

const LEGENDS = {
  states: "Each state gives each process's next step by its line, and the variables. Red states are bad, green ones are ends, and dashed ones lie beyond a bound. ",
  precedence: "An arrow says that one stretch of code ends before another starts, in one history. ",
};
for (const [name, diagram] of Object.entries(report.diagrams)) {
  byId(name).hidden = false;
  if (diagram.leftOut) {
    byId(name).append(html("p", { class: "legend" }, `Left out. ${diagram.leftOut}`));
    continue;
  }
  const link = html("a", { download: `${name}.dot`, href: `data:text/vnd.graphviz,${encodeURIComponent(diagram.dot)}` }, "Save as DOT");
  byId(name).append(html("p", { class: "legend" }, LEGENDS[name], link), html("div", { class: "drawing" }, drawDiagram(diagram, name)));
}

function openAddress() {
  const [key, mode] = location.hash.slice(1).split("/");
  // A claim that no history shows has only its row.
  if (!openers.has(key) && report.properties.some((one) => one.key === key)) return byId(`row-${key}`).classList.add("meant");
  const firstFault = report.properties.find(({ status, history }) => status === "violated" && history);
  (openers.get(key) ?? openers.get(firstFault?.key) ?? openers.values().next().value)?.();
  if (view.history && (mode === "slide" || isSlide())) setSlide(mode === "slide");
  if (openers.has(key)) byId("history").scrollIntoView();
}
addEventListener("hashchange", openAddress);
openAddress();
