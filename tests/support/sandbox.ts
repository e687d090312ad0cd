/** A temporary folder with its own Stack root and home, in which the real executable runs. */

import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { NOWHERE } from "./nowhere.ts";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

/** `scripts/test` names the built executable; a bare `deno test` runs the source. */
export const cairnCommand = Deno.env.get("CAIRN_TEST_EXECUTABLE")
  ? [Deno.env.get("CAIRN_TEST_EXECUTABLE")]
  : [Deno.execPath(), "run", "-A", "--quiet", "--no-check", join(repository, "main.ts")];

const decode = (bytes) => new TextDecoder().decode(bytes);
const outputOf = (program, ...args) =>
  decode(new Deno.Command(program, { args }).outputSync().stdout).trim();

export const ghcVersion = outputOf("ghc", "--numeric-version");

const denoDirectory = Deno.env.get("DENO_DIR") ??
  JSON.parse(outputOf(Deno.execPath(), "info", "--json")).denoDir;

/** Removes the indentation that a template literal has from the code around it. */
export function dedent(text) {
  if (!text.startsWith("\n")) return text;
  const lines = text.slice(1).trimEnd().split("\n");
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent)).join("\n") + "\n";
}

export class Sandbox {
  base = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "cairn-test-" }));
  project = join(this.base, "project");
  stackRoot = join(this.base, "root");
  variables = {
    PATH: Deno.env.get("PATH"),
    LANG: "C.UTF-8",
    HOME: join(this.base, "home"),
    STACK_ROOT: this.stackRoot,
    STACK_GLOBAL_CONFIG: join(this.base, "system-config.yaml"),
    DENO_DIR: denoDirectory,
    DENO_NO_UPDATE_CHECK: "1",
    DENO_DISABLE_NODE_SHIM: "1",
    CAIRN_UNPACK_DIR: Deno.env.get("CAIRN_UNPACK_DIR"),
    CAIRN_HTTP_RETRIES: "3",
    // No default address can be reached by accident.
    HTTP_PROXY: NOWHERE,
    HTTPS_PROXY: NOWHERE,
    NO_PROXY: "127.0.0.1,localhost",
  };

  /** Writes `files` into the project, with a `stack.yaml` for the machine's GHC unless given. */
  constructor(files = {}) {
    Deno.mkdirSync(this.variables.HOME);
    Deno.mkdirSync(this.project);
    this.write({
      "../system-config.yaml": "notify-if-nix-on-path: false\n",
      "../root/config.yaml": "system-ghc: true\ninstall-ghc: false\n",
      "stack.yaml": `resolver: ghc-${ghcVersion}\n`,
      ...files,
    });
  }

  path(relative) {
    return join(this.project, relative);
  }

  /** Text that starts with `#!` becomes executable, and `null` removes the file. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const path = this.path(name);
      Deno.mkdirSync(dirname(path), { recursive: true });
      if (content === null) {
        if (this.exists(name)) Deno.removeSync(path, { recursive: true });
      } else if (typeof content === "string") {
        const text = dedent(content);
        Deno.writeTextFileSync(path, text, text.startsWith("#!") ? { mode: 0o755 } : {});
      } else Deno.writeFileSync(path, content);
    }
  }

  read(name) {
    return Deno.readTextFileSync(this.path(name));
  }

  exists(name) {
    try {
      return Boolean(Deno.lstatSync(this.path(name)));
    } catch {
      return false;
    }
  }

  /** Replaces text that must be there. */
  edit(name, from, to) {
    const text = this.read(name);
    assert.ok(text.includes(from), `${name} has no ${from}`);
    Deno.writeTextFileSync(this.path(name), text.replace(from, () => to));
  }

  /** Starts any program in the sandbox. Options: `cwd`, `env`, and those of `Deno.Command`. */
  start([program, ...args], { cwd = ".", env = {}, ...options } = {}) {
    const variables = Object.entries({ ...this.variables, ...env });
    return new Deno.Command(program, {
      args,
      cwd: this.path(cwd),
      clearEnv: true,
      env: Object.fromEntries(variables.filter(([, value]) => value !== undefined)),
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
      ...options,
    }).spawn();
  }

  /** Runs any program to its end, with `input` on stdin. */
  async run(command, { input, ...options } = {}) {
    const child = this.start(command, {
      stdin: input === undefined ? "null" : "piped",
      ...options,
    });
    const fed = input === undefined ? undefined : new Blob([input]).stream().pipeTo(child.stdin);
    const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
    return { code, stdout: decode(stdout), stderr: decode(stderr) };
  }

  /** Runs Cairn with an array of arguments, or a string of them without quoting. */
  cairn(args, options) {
    const words = typeof args === "string" ? args.split(" ") : args;
    return this.run([...cairnCommand, ...words], options);
  }

  async succeeds(args, options) {
    const result = await this.cairn(args, options);
    assert.equal(result.code, 0, `cairn ${args} failed:\n${result.stderr}`);
    return result;
  }

  async fails(args, options) {
    const result = await this.cairn(args, options);
    assert.notEqual(result.code, 0, `cairn ${args} succeeded:\n${result.stderr}`);
    assert.doesNotMatch(result.stderr, /^\s+at .*:\d+:\d+\)?$/m, "a stack trace reached the user");
    return result;
  }

  [Symbol.dispose]() {
    if (Deno.env.get("CAIRN_TEST_KEEP")) console.error(`kept ${this.base}`);
    else Deno.removeSync(this.base, { recursive: true });
  }
}
