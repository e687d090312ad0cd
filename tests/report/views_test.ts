import assert from "node:assert/strict";
import { CairnError } from "../../src/platform/error.ts";
import { formatError } from "../../src/report/format.ts";
import { Progress } from "../../src/report/progress.ts";
import { stripStyles } from "../../src/report/styles.ts";
import { Transcript } from "../../src/report/transcript.ts";
import { Sandbox } from "../support/sandbox.ts";

const step = { subject: "app:lib", action: "compile" };
const said = (severity, file, line) => ({
  kind: "diagnostic",
  subject: step.subject,
  diagnostic: { severity, file, span: { line, column: 1 }, text: `:${line}:1: ${severity}: oh` },
});
const events = [
  { kind: "step-started", step, reason: "`A.hs` changed" },
  { kind: "step-progress", step, done: 2, total: 5, item: "Foo" },
  said("error", "/p/src/A.hs", 10),
  said("error", "/p/src/A.hs", 9),
  said("error", "/p/src/A.hs", 9),
  { kind: "output", subject: "app:lib", stream: "stderr", text: "no line end" },
  said("warning", "/other/B.hs", 1),
  said("warning", "/other/B.hs", 1),
  { kind: "message", level: "debug", text: "detail" },
];
const STEPS = "app:lib: compile\napp:lib: [2 of 5] Compiling Foo\n";
const WARNING = "no line end\n/other/B.hs:1:1: warning: oh\n\n";
const ERRORS = "src/A.hs:9:1: error: oh\n\nsrc/A.hs:10:1: error: oh\n\n";

/** A command that shows `shown` on a real terminal view. */
function viewer(box, options, shown = events) {
  const all = { color: "auto", verbosity: "info", explain: false, directory: "/p", ...options };
  box.write({
    "view.js": `
      import { createTerminal } from "${import.meta.resolve("../../src/report/terminal.ts")}";
      const terminal = createTerminal(${JSON.stringify(all)});
      ${JSON.stringify(shown)}.forEach(terminal.emit);
      terminal.settle();
      terminal.settle();`,
  });
  return [Deno.execPath(), "run", "-A", "view.js"];
}

Deno.test("a pipe gets plain lines, no repeats, and errors last, as verbosity allows", async () => {
  using box = new Sandbox();
  const show = async (options) => (await box.run(viewer(box, options))).stderr;
  assert.equal(await show({}), STEPS + WARNING + ERRORS);
  assert.equal(await show({ verbosity: "warn" }), WARNING + ERRORS);
  assert.equal(await show({ verbosity: "error" }), `no line end\n${ERRORS}`);
  assert.equal(await show({ verbosity: "silent" }), "no line end");
  assert.match(await show({ verbosity: "debug" }), /^detail$/m);
  assert.match(await show({ explain: true }), /^app:lib: compile, because `A\.hs` changed\n/);
  const colored = await show({ color: "always" });
  assert.ok(colored.includes("\x1b[31merror:\x1b[0m"));
  assert.equal(stripStyles(colored), STEPS + WARNING + ERRORS);
});

Deno.test("big output arrives whole, and a closed pipe is not a crash", async () => {
  using box = new Sandbox();
  const text = "é\x1b[1m\n".repeat(200_000);
  const command = viewer(box, {}, [{ kind: "output", stream: "stdout", text }, ...events]);
  assert.ok((await box.run(command)).stdout === text);
  const child = box.start(command);
  await Promise.all([child.stdout.cancel(), child.stderr.cancel()]);
  assert.equal((await child.status).code, 0);
});

Deno.test("the progress line fits the width, and counts the steps that it leaves out", () => {
  const progress = new Progress();
  const link = { subject: "日本:exe:x", action: "link" };
  progress.update({ kind: "planned", subjects: ["a", "b", "c"] });
  progress.update({ kind: "subject-finished", subject: "a" });
  [...events, { kind: "step-started", step: link }].forEach((event) => progress.update(event));
  assert.equal(progress.line(80), "[1/3] app:lib: 2/5 Foo | 日本:exe:x: link");
  assert.equal(progress.line(40), "[1/3] app:lib: 2/5 Foo (+1)");
  progress.update({ kind: "step-finished", step });
  assert.equal(progress.line(9), "[1/3] 日");
  progress.update({ kind: "step-finished", step: link });
  assert.equal(progress.line(80), "");
});

Deno.test("a transcript has each diagnostic once, and a log that ends with the errors", () => {
  const transcript = new Transcript("/p");
  events.forEach(transcript.emit);
  assert.deepEqual([transcript.errors.length, transcript.warnings.length], [2, 1]);
  assert.equal(transcript.log(), (STEPS + WARNING + ERRORS).replaceAll("\n\n", "\n"));
});

Deno.test("an error gives its place and hint, and a bug is called one", () => {
  const place = { file: "/p/stack.yaml", line: 3, column: 1 };
  assert.equal(
    formatError(new CairnError("C-1001", "Cannot read it", { place, hint: "Mend it." }), "/p"),
    "stack.yaml:3:1: error: Cannot read it [C-1001]\n  hint: Mend it.",
  );
  assert.match(
    formatError(new TypeError("oops"), "/p"),
    /oops \[C-9999\]\n {2}hint: This is a bug[^\n]*$/,
  );
});
