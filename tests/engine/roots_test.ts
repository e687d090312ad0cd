import assert from "node:assert/strict";
import { Roots } from "../../src/engine/roots.ts";

Deno.test("a root's name stands only for the start of a path", () => {
  const words = (root) => [
    `${root}/app/Main.hs`,
    `${root}/tool/app/Main.hs`,
    `-I${root}/app`,
    `-optP-include${root}/x.h`,
    `-Wl,-rpath,${root}/lib`,
    `${root}/one\n${root}/two`,
    "-isrc/app",
    "../app/Main.hs",
    "/usr/app",
    "/application",
  ];
  const [short, long] = ["/app", "/home/me/work"].map((project) => new Roots({ project }));
  assert.equal(short.stringify(words("/app")), long.stringify(words("/home/me/work")));
  assert.deepEqual(long.parse(short.stringify(words("/app"))), words("/home/me/work"));
});
