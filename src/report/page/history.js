// One history: a lane for each process, with the state and the source beside it.

const LANES = ["#1d5fbf", "#b4530a", "#0f7b6c", "#8a3ab9", "#b0276b", "#55670f", "#3d4a5c", "#00718f"];

class HistoryView {
  constructor(listings) {
    this.listings = listings;
    byId("first").onclick = () => this.go(0);
    byId("back").onclick = () => this.go(this.at - 1);
    byId("next").onclick = () => this.forward();
    byId("last").onclick = () => this.go(Infinity);
    document.addEventListener("keydown", (event) => {
      const button = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" }[event.key];
      if (!button || !this.history || event.altKey || event.metaKey) return;
      event.preventDefault();
      byId(button).click();
    });
  }

  show(title, moral, history) {
    this.history = history;
    this.cycles = history.cycleStart !== null && history.cycleStart < history.steps.length;
    byId("history").hidden = false;
    byId("title").textContent = title;
    byId("moral").replaceChildren(...prose(moral));
    byId("replay").textContent = history.replay;
    this.drawChart();
    this.go(Infinity);
  }

  lane(process) {
    return `--lane: ${LANES[Math.max(0, this.history.processes.indexOf(process)) % LANES.length]};`;
  }

  drawChart() {
    const { processes, steps, cycleStart, start } = this.history;
    const cell = (row, column) => `grid-row: ${row}; grid-column: ${column};`;
    const inLane = (row, process) => cell(row, processes.indexOf(process) + 2) + this.lane(process);
    const parts = [html("div", { class: "lane", style: cell(1, 1) })];
    for (const process of processes) {
      parts.push(html("div", { class: "lane", style: inLane(1, process) }, process));
      parts.push(html("div", { class: "lifeline", style: inLane(`2 / ${steps.length + 3}`, process) }));
    }
    if (this.cycles) {
      const rows = `${cycleStart + 2} / ${steps.length + 2}`;
      parts.unshift(html("div", { class: "cycle", style: cell(rows, "1 / -1") }));
      parts.push(html("div", { class: "loop", style: cell(rows, processes.length + 2) }, html("span", {}, "for ever")));
    }
    this.cards = steps.map((step, index) => {
      const alarms = /stale|critical section|panics/;
      const effects = step.effects.map((effect) => html("b", { class: alarms.test(effect) ? "alarm" : "" }, effect));
      const content = step.line ? [html("code", {}, `${step.line}: ${step.action}`), ...effects] : [html("b", {}, step.action)];
      const attributes = { class: step.line ? "step" : "step memory", style: inLane(index + 2, step.process) };
      parts.push(html("div", { class: "number", style: cell(index + 2, 1) }, `${index + 1}`));
      return html("div", { ...attributes, onclick: () => this.go(index + 1) }, ...content);
    });
    // Those that take no part in the endless end are shown where they stay.
    const moving = steps.slice(cycleStart ?? steps.length).map((step) => step.process);
    const stays = (at) => this.history.isStuck && at.line && !moving.includes(at.process) && processes.includes(at.process);
    for (const at of (steps.at(-1)?.after ?? start).positions.filter(stays)) {
      const content = [html("code", {}, `${at.line}: ${at.text}`), html("b", { class: "alarm" }, "stays here for ever")];
      parts.push(html("div", { class: "step waits", style: inLane(steps.length + 2, at.process) }, ...content));
    }
    byId("chart").style.gridTemplateColumns = `2.4em repeat(${processes.length || 1}, minmax(8.5em, 1fr)) ${this.cycles ? "3.2em" : ""}`;
    byId("chart").replaceChildren(...parts, ...this.cards);
  }

  forward() {
    const wraps = this.cycles && this.at === this.history.steps.length;
    this.go(wraps ? this.history.cycleStart + 1 : this.at + 1);
  }

  go(wanted) {
    const { steps, start } = this.history;
    const at = (this.at = Math.max(0, Math.min(wanted, steps.length)));
    const stateAt = (index) => steps[index - 1]?.after ?? start;
    this.cards.forEach((card, index) => {
      card.classList.toggle("now", index === at - 1);
      card.classList.toggle("later", index >= at);
    });
    byId("count").textContent = `step ${at} of ${steps.length}`;
    byId("back").disabled = at === 0;
    byId("next").disabled = at === steps.length && !this.cycles;
    this.drawState(stateAt(at), stateAt(at - 1), steps.slice(0, at).map((step) => step.output).join(""));
    this.drawSource(steps[at - 1], stateAt(at).positions);
    reveal(byId("chart"), this.cards[at - 1]);
  }

  drawState(state, before, output) {
    const row = (kind, name, value) => html("tr", { class: kind }, html("td", {}, name), html("td", {}, value));
    const isSame = (name, value) => before.values.some(([other, old]) => other === name && old === value);
    const inside = state.positions.filter((at) => at.inside).map((at) => at.process);
    byId("state").replaceChildren(
      ...state.values.map(([name, value]) => row(isSame(name, value) ? "" : "changed", name, value)),
      ...(inside.length ? [row(inside.length > 1 ? "inside" : "", "in the critical section", inside.join(", "))] : []),
      ...(output ? [row("", "output", output.trimEnd())] : []),
    );
  }

  drawSource(step, positions) {
    const lineCount = (listing) => listing.text.split("\n").length;
    const wanted = step?.line ? step : this.history.steps.find((other) => other.line);
    const holds = (listing) => listing.file === wanted?.file && listing.line <= wanted.line && wanted.line < listing.line + lineCount(listing);
    const listing = this.listings.find(holds) ?? this.listings[0];
    const lines = (listing?.text.split("\n") ?? []).map((text, index) => {
      const line = listing.line + index;
      const next = positions.filter((at) => at.line === line).map((at) => html("em", { style: this.lane(at.process), title: "its next step" }, at.process));
      return html("div", { class: line === step?.line ? "now" : "" }, html("i", {}, `${line}`), text.replaceAll("    ", "  "), ...next);
    });
    byId("source").replaceChildren(...lines);
    reveal(byId("source"), byId("source").querySelector(".now") ?? byId("source").querySelector("em")?.parentNode);
  }
}
