// Steps through a history. A step that it does not have starts one of the reader's own.

const OWN_TITLE = "Your own history";

class HistoryView {
  // `onleave` is called when the reader leaves the history that was shown.
  constructor(report, onleave) {
    this.report = report;
    this.onleave = onleave;
    this.atlas = report.atlas.leftOut ? undefined : new Atlas(report.atlas);
    byId("first").onclick = () => this.go(0);
    byId("back").onclick = () => this.go(this.at - 1);
    byId("next").onclick = () => this.forward();
    byId("last").onclick = () => this.go(Infinity);
    document.addEventListener("keydown", (event) => {
      if (!this.history || event.altKey || event.metaKey || event.ctrlKey) return;
      const name = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" }[event.key];
      const keyed = [...document.querySelectorAll(".choice")].find((button) => button.firstChild.textContent === event.key);
      const button = name ? byId(name) : keyed;
      if (!button) return;
      event.preventDefault();
      button.click();
      if (innerWidth > 1100) byId("history").scrollIntoView({ block: "nearest" });
    });
  }

  // Shows the end of a history of the report.
  open(title, moral, reported) {
    const steps = this.atlas?.follow(reported.schedule) ?? reported.stored;
    if (steps && steps.steps.length <= this.report.mostSteps) return this.show(title, moral, { ...reported, ...steps });
    const nothing = { processes: [], start: { values: [], positions: [] }, steps: [], schedule: reported.schedule };
    this.show(title, `${moral} Its steps are not in this page; the command below shows them.`, nothing);
  }

  openOwn(steps) {
    this.show(OWN_TITLE, "", { ...this.atlas.history(steps), schedule: this.atlas.schedule(steps) });
  }

  show(title, moral, history) {
    this.history = history;
    history.processes.forEach(lane);
    byId("history").hidden = false;
    byId("title").textContent = title;
    byId("moral").replaceChildren(...prose(moral));
    byId("cause").replaceChildren(...prose(history.cause ? `Likely cause: ${history.cause}` : ""));
    byId("replay").textContent = `${this.report.command} --replay ${history.schedule}`;
    this.cards = drawChart(history, (number) => this.go(number));
    this.go(Infinity);
  }

  forward() {
    const wraps = hasCycle(this.history) && this.at === this.history.steps.length;
    this.go(wraps ? this.history.cycleStart + 1 : this.at + 1);
  }

  // The number of steps up to the end of the move that this many steps lie in.
  endOfMove(count) {
    const { steps } = this.history;
    while (count > 0 && count < steps.length && !steps[count - 1].move) count += 1;
    return count;
  }

  take(choice) {
    const { steps } = this.history;
    const kept = this.endOfMove(this.at);
    const next = this.endOfMove(kept + 1);
    if (steps[next - 1]?.move === choice.move) return this.go(next);
    this.onleave();
    this.openOwn([...steps.slice(0, kept), ...this.atlas.steps(choice)]);
  }

  go(wanted) {
    const { steps, start, end } = this.history;
    const at = (this.at = Math.max(0, Math.min(wanted, steps.length)));
    const stateAt = (index) => steps[index - 1]?.after ?? start;
    const state = stateAt(at);
    const positions = at === steps.length && end ? end : state.positions;
    this.cards.forEach((card, index) => {
      card.classList.toggle("now", index === at - 1);
      card.classList.toggle("later", index >= at);
    });
    byId("chart").classList.toggle("unfinished", at < steps.length);
    byId("count").textContent = `step ${at} of ${steps.length}`;
    byId("back").setAttribute("aria-disabled", at === 0);
    byId("next").setAttribute("aria-disabled", at === steps.length && !hasCycle(this.history));
    drawProcesses(state, positions, this.atlas, (choice) => this.take(choice));
    drawVariables(state, stateAt(at - 1), steps.slice(0, at).map((step) => step.output).join(""));
    drawSource(this.report, steps[at - 1], positions);
    byId("status").textContent = this.status(state, stateAt);
    byId("status").className = isLost(state) ? "lost" : "";
    reveal(byId("chart"), this.cards[at - 1]);
  }

  status(state, stateAt) {
    if (isBroken(state)) return `This state violates ${state.special}.`;
    if (state.special === "finished") return "The program has ended.";
    if (state.special === "cut") return "A bound is false here, so the history goes no further.";
    const sentences = state.special === "doomed" ? ["From here a violation is unavoidable."] : [];
    for (let earlier = this.at - 1; earlier >= 0 && this.atlas; earlier -= 1) {
      if (stateAt(earlier).id !== state.id || this.endOfMove(earlier) !== earlier) continue;
      sentences.push(`This is the same state as ${earlier ? `after step ${earlier}` : "at the start"}.`);
      break;
    }
    return sentences.join(" ");
  }
}
