// One state: its processes with the steps that they can take, its variables, and the listing.

// `take` is called with a choice. The first nine also have a key.
function drawProcesses(state, positions, atlas, take) {
  const choices = state.choices ?? [];
  const processOf = (choice) => choice.move.steps[0].process;
  const button = (choice) => {
    const number = choices.indexOf(choice) + 1;
    const warning = warningOf(state, atlas.state(choice.to));
    const content = html("span", {}, html("span", { class: "unseen" }, processOf(choice)), ...stepContent(choice.move.steps[0], warning));
    const key = html("kbd", {}, number < 10 ? `${number}` : "");
    return html("button", { class: "choice", "data-process": processOf(choice), onclick: () => take(choice) }, key, content);
  };
  const card = (name, text, standing) => {
    const buttons = choices.filter((choice) => processOf(choice) === name).map(button);
    const head = html("p", { onclick: () => pickProcess(name) }, html("strong", {}, name), " ", ...prose(text));
    const kind = `process ${standing}${buttons.length ? " movable" : ""}`;
    return html("div", { class: kind, style: lane(name) }, head, ...buttons);
  };
  const placeless = [...new Set(choices.map(processOf))].filter((name) => !positions.some((at) => at.process === name));
  const pane = byId("processes");
  const focused = pane.contains(document.activeElement) ? document.activeElement.dataset.process : undefined;
  pane.replaceChildren(...positions.map((at) => card(at.process, at.text, at.standing)), ...placeless.map((name) => card(name, "", "ready")));
  // The keyboard stays where it was, so that Enter takes the same process's next step.
  if (focused !== undefined) (buttonsOf(focused)[0] ?? pane.querySelector("button") ?? byId("back")).focus({ preventScroll: true });
}

const buttonsOf = (process) => [...document.querySelectorAll(".choice")].filter((button) => button.dataset.process === process);

// Takes the process's step, or goes to its steps if it has several.
function pickProcess(process) {
  const buttons = buttonsOf(process);
  if (buttons.length === 1) buttons[0].click();
  else buttons[0]?.focus();
}

function drawVariables(state, before, output) {
  const row = (kind, name, value) => html("tr", { class: kind }, html("td", {}, name), html("td", {}, value));
  const isSame = (name, value) => before.values.some(([other, old]) => other === name && old === value);
  const inside = state.positions.filter((at) => at.inside).map((at) => at.process);
  byId("state").replaceChildren(
    ...state.values.map(([name, value]) => row(isSame(name, value) ? "" : "changed", name, value)),
    ...(inside.length ? [row(inside.length > 1 ? "inside" : "", "in the critical section", inside.join(", "))] : []),
    ...(output ? [row("", "output", output.trimEnd())] : []),
  );
}

// Marks the line of the last step, and puts each process on its own.
function drawSource({ listings, unreached }, step, positions) {
  const chip = ({ process, standing, text }) => {
    const label = standing === "ready" ? process : `${process} ${standing.replace("-", " ")}`;
    const kind = buttonsOf(process).length ? `${standing} movable` : standing;
    return html("em", { class: kind, style: lane(process), title: `${process} ${text}`, onclick: () => pickProcess(process) }, label);
  };
  const dead = new Set(unreached.filter((one) => one.isWhole).map((one) => one.line));
  const rows = listings.flatMap(({ file, line: first, text }) => {
    const lines = text.trimEnd().split("\n").map((text, index) => {
      const line = first + index;
      const isHere = (at) => at?.line === line && at.file === file;
      const isDead = file === listings[0].file && dead.has(line);
      const attributes = isDead ? { class: "dead", title: "No history reaches this line" } : { class: isHere(step) ? "now" : "" };
      return html("div", attributes, html("i", {}, `${line}`), text.replaceAll("    ", "  "), ...positions.filter(isHere).map(chip));
    });
    return listings.length > 1 ? [html("h4", {}, file), ...lines] : lines;
  });
  const pane = byId("source");
  pane.replaceChildren(...rows);
  reveal(pane, pane.querySelector(".now") ?? pane.querySelector("em")?.parentNode);
}
