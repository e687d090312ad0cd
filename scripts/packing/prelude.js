// Runs before the packed program, and gives it the environment that launcher.bash was given.

// Until the process ends, this keeps the launcher of another version from removing these files.
try {
  Deno.openSync(import.meta.dirname).tryLockSync(false);
} catch {
  // Where locks do not work, that launcher gets none either, and removes nothing.
}

const variables = Deno.env.toObject();

// src/platform/process/launcher.ts reads this.
globalThis[Symbol.for("cairn.launcher")] = variables.CAIRN_LAUNCHER;

const saved = [];
for (const name in variables) {
  if (name.startsWith("CAIRN_SAVED_")) saved.push(variables[name]);
  if (/^(CAIRN_SAVED_|DENO_|(CAIRN_LAUNCHER|PWD|OLDPWD|SHLVL|_)$)/.test(name)) {
    Deno.env.delete(name);
  }
}
for (const entry of saved) {
  const equals = entry.indexOf("=");
  Deno.env.set(entry.slice(0, equals), entry.slice(equals + 1));
}
