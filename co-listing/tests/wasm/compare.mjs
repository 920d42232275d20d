// Checks listings in WebAssembly and with the command, and fails unless the answers are the same.
// Usage: node compare.mjs PROBE.wasm COMMAND CASES...
import { deepStrictEqual, ok } from "node:assert";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

const [probe, command, ...files] = process.argv.slice(2);
const module = new WebAssembly.Module(readFileSync(probe));

/** The probe's answer. Each listing gets a fresh instance, so that a trap spoils no other. */
function inWasm(listing) {
  const input = Buffer.from(listing).values();
  const output = [];
  const host = {
    read: () => input.next().value ?? -1,
    write: (byte) => output.push(byte),
    milliseconds: () => performance.now(),
  };
  new WebAssembly.Instance(module, { host }).exports.check_listing();
  return JSON.parse(Buffer.from(output).toString());
}

function native(listing) {
  const options = { input: listing, timeout: 60_000, maxBuffer: 1 << 28 };
  return JSON.parse(spawnSync(command, ["check", "-", "--format", "json"], options).stdout);
}

/** The listings of a file in the format of `co-cli/tests/cases`, but for those that need flags. */
function listings(file) {
  const cases = readFileSync(file, "utf8").split("\n== ").slice(1).map((text) => text.split("\n"));
  return cases
    .filter(([head]) => /: \S+$/.test(head))
    .map(([head, ...lines]) => [head, lines.filter((line) => !line.startsWith(">> ")).join("\n")]);
}

let count = 0;
for (const [title, listing] of files.flatMap(listings)) {
  const expected = native(listing);
  // Where a search stops depends on the machine.
  if (expected.incomplete) continue;
  const found = inWasm(listing);
  const shared = () => Object.fromEntries(Object.keys(found).map((key) => [key, expected[key]]));
  deepStrictEqual({ title, found }, { title, found: expected.errors?.map((error) => error.code) ?? shared() });
  count += 1;
}
ok(count > 0, "no listing was compared");
console.log(`${count} listings have the native answer in WebAssembly`);
