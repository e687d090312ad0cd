import assert from "node:assert/strict";
import { parseArguments } from "../../src/cli/parse.ts";
import { cairn } from "../../src/cli/table.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { loadConfiguration } from "../../src/project/config/load.ts";

/** Loads a sandbox's configuration in this process, with the sandbox's variables. */
export async function load(box, { flags = [], env = {}, cwd = ".", ...options } = {}) {
  const inputs = new Inputs();
  inputs.variable = (name) => ({ ...box.variables, ...env })[name];
  const { line } = parseArguments(cairn, ["build", ...flags]);
  const warnings = [];
  const configuration = await loadConfiguration(
    { ...line.configurationOptions(box.path(cwd)), ...options },
    inputs,
    (event) => warnings.push(event),
  );
  return { configuration, get: (key) => plain(configuration.get(key)), warnings, inputs };
}

/** Without prototypes and undefined fields, for comparing. */
export const plain = (value) => value === undefined ? value : JSON.parse(JSON.stringify(value));

export async function rejectsAt(promise, pattern, line) {
  await assert.rejects(promise, (error) => {
    assert.equal(error.name, "CairnError");
    assert.match(error.message, pattern);
    assert.equal(error.place?.line, line, error.message);
    return true;
  });
}
