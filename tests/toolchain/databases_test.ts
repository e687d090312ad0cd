import assert from "node:assert/strict";
import { parseUnit } from "../../src/haskell/ghc/unit_file.ts";
import { LocalExecutor } from "../../src/driver/executor/local.ts";
import { perform } from "../../src/engine/engine.ts";
import { Log } from "../../src/engine/log.ts";
import { Roots } from "../../src/engine/roots.ts";
import { TrackedDisk } from "../../src/engine/tracked_disk.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { databaseAction } from "../../src/rules/database.ts";
import { readDatabase } from "../../src/project/toolchain/database.ts";
import { Sandbox } from "../support/sandbox.ts";
import { spy, toolchainOf } from "./machine.ts";

const unit = (name, fields = {}) => ({
  ...parseUnit({ name, id: `${name}-1.2`, version: "1.2", license: "MIT" }, String),
  ...fields,
});

const unitsIn = (root) => [
  unit("a-z-b", {
    id: "a-z-b-1.2-inner",
    library: "in-zz-er",
    isPrivate: true,
    exposedModules: [{ name: "Inner" }],
    hiddenModules: ["Secret", "Secret.Too"],
    importDirectories: [`${root}/lib é1 "😀", x`],
    includeDirectories: ["/else where/é"],
    dataDirectory: `${root}/dätä dir`,
    ldOptions: ["-Wl,-rpath,/a b", "--as-needed", "-Wl,-z"],
    extraLibraries: ["stdc++"],
  }),
  unit("outer", {
    abi: "0123abcd",
    isExposed: true,
    dependencies: ["a-z-b-1.2-inner"],
    exposedModules: [{ name: "Own" }, { name: "Renamed", origin: "a-z-b-1.2-inner:Inner" }],
  }),
];

function writeDatabase(toolchain, directory, ...rest) {
  const disk = new TrackedDisk(new Inputs(), [directory], directory);
  const roots = new Roots({ project: directory });
  const log = new Log(`${directory}.log`, roots, disk).open();
  const executor = new LocalExecutor(toolchain, disk);
  const { signal } = new AbortController();
  const engine = { disk, roots, log, executor, signal, emit() {}, keep() {} };
  return perform(engine, databaseAction(toolchain, directory, ...rest));
}

Deno.test("units survive ghc-pkg and a move, with odd paths and in an ASCII locale", async () => {
  using box = new Sandbox();
  const real = await toolchainOf(box);
  box.write({ "ghc-pkg": spy(box, `LC_ALL=C exec ${real.programs.ghcPkg} "$@"`) });
  const toolchain = { ...real, programs: { ...real.programs, ghcPkg: box.path("ghc-pkg") } };
  const [from, to] = [box.path("é one"), box.path("ü two")];
  await writeDatabase(toolchain, `${from}/db`, unitsIn(from), { relocatable: true });
  Deno.renameSync(from, to);
  const units = await readDatabase(toolchain, `${to}/db`);
  assert.deepEqual(units.sort((a, b) => a.id.localeCompare(b.id)), unitsIn(to));
  const list = await box.run([real.programs.ghcPkg, "list", `--package-db=${to}/db`]);
  assert.match(list.stdout, /z-a-zz-b-z-in-zzz-er-1\.2/);
  assert.doesNotMatch(list.stderr, /out of date/);
});

Deno.test("a database is rewritten only when it is not exactly what was asked for", async () => {
  using box = new Sandbox({ "A.hs": "module A where\n" });
  const real = await toolchainOf(box);
  box.write({
    "ghc-pkg": spy(box, `[ -e "${box.path("die")}" ] && exit 1\nexec ${real.programs.ghcPkg} "$@"`),
  });
  const toolchain = { ...real, programs: { ...real.programs, ghcPkg: box.path("ghc-pkg") } };
  const startsProcess = async (units) => {
    box.write({ calls: null });
    await writeDatabase(toolchain, box.path("db"), units);
    return box.exists("calls");
  };
  const ghcAccepts = async (...options) => {
    const { code } = await box.run(["ghc", "-package-db", "db", ...options, "-fno-code", "A.hs"]);
    return code === 0;
  };

  assert.ok(await startsProcess([]));
  assert.ok(await ghcAccepts());
  assert.ok(!await startsProcess([]));
  assert.ok(await startsProcess([unit("a"), unit("b")]));
  assert.ok(!await startsProcess([unit("b"), unit("a")]));
  box.write({ "db/package.cache": "torn" });
  assert.ok(await startsProcess([unit("a"), unit("b")]));

  box.write({ die: "" });
  await assert.rejects(startsProcess([unit("a")]), /Cannot write the package database/);
  box.write({ die: null });
  assert.ok(await startsProcess([unit("a")]));
  assert.ok(await ghcAccepts("-package-id", "a-1.2"));
  assert.ok(!await ghcAccepts("-package-id", "b-1.2"));
});
