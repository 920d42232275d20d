// All states of a small program, from which any history can be put together.
//
// A state has `values` and `positions`. One from the atlas also has an `id`, its `choices`, and what is
// `special` about it: "doomed", "finished", "cut", the property that it breaks, or nothing.
// A step has the state `after` it. The last step of a move also has that `move`.

const isBroken = (state) => Boolean(state.special) && !["doomed", "finished", "cut"].includes(state.special);
const isLost = (state) => state.special === "doomed" || isBroken(state);

// The warning for a step from one state to the next, if it has one.
function warningOf(before, after) {
  if (isBroken(after)) return after.special === before.special ? "" : `this step violates ${after.special}`;
  return isLost(after) && !isLost(before) ? "after this step a violation is unavoidable" : "";
}

class Atlas {
  constructor(data) {
    this.data = data;
  }

  state(id) {
    const [positions, values, edges, special] = this.data.states[id];
    const choices = [];
    for (let at = 0; at < edges.length; at += 2) choices.push({ move: this.data.moves[edges[at]], to: edges[at + 1] });
    return {
      id,
      special,
      choices,
      positions: positions.map((index) => this.data.positions[index]),
      values: values.map((index) => this.data.values[index]),
    };
  }

  // The steps of one choice.
  steps({ move, to }) {
    const after = this.state(to);
    return move.steps.map((step, index) => ({ ...step, after, move: index === move.steps.length - 1 ? move : undefined }));
  }

  history(steps) {
    const start = this.state(0);
    const states = [start, ...steps.map((step) => step.after)];
    const stands = states.at(-1).positions.filter((at) => at.standing !== "joining").map((at) => at.process);
    const takesPart = new Set([...steps.map((step) => step.process), ...stands]);
    return { start, steps, processes: [...new Set(this.data.processes)].filter((name) => takesPart.has(name)) };
  }

  follow(schedule) {
    const steps = [];
    let state = this.state(0);
    for (const name of schedule.split("-")[4].split(".").filter(Boolean)) {
      steps.push(...this.steps(state.choices.find((choice) => choice.move.name === name)));
      state = steps.at(-1).after;
    }
    return this.history(steps);
  }

  // The argument for `--replay`. Its fingerprint is that of `explain/schedule`.
  schedule(steps) {
    const moves = steps.map((step) => step.move).filter(Boolean);
    const parts = [...moves.flatMap((move) => move.signature), ...this.data.monitorFlags];
    const bytes = [...this.data.program, ...new TextEncoder().encode(parts.map((part) => `${part}\0`).join(""))];
    const hash = bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
    return `v1-${hash.toString(16).padStart(8, "0")}-${this.data.model}-${moves.map((move) => move.name).join(".")}`;
  }
}
