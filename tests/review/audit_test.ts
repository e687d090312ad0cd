import assert from "node:assert/strict";
import {
  affects,
  firstFixed,
  parseAdvisories,
} from "../../src/commands/dependencies/review/osv.ts";
import { Hackage, library, tarball } from "../support/hackage.ts";
import { ghcVersion } from "../support/sandbox.ts";
import { appOn, reportOf } from "./support.ts";

/** Shaped like the files of the Haskell Security Response Team's export. */
function advisory(id, name, events, { ecosystem = "Hackage", versions, ...more } = {}) {
  return JSON.stringify({
    affected: [{
      database_specific: { human_link: `https://example.org/${id}.md` },
      package: { ecosystem, name },
      ranges: [{ events, type: "ECOSYSTEM" }],
      severity: [{ score: "CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:N/I:N/A:H", type: "CVSS_V3" }],
      versions,
    }],
    id,
    modified: "2025-01-01T00:00:00Z",
    schema_version: "1.5.0",
    summary: `A fault in ${name}`,
    ...more,
  });
}

const LEAF = advisory("HSEC-2000-0001", "leaf", [{ introduced: "0.9" }, { fixed: "1.0.1" }], {
  aliases: ["CVE-2000-1"],
});

function sandboxOn(hackage, more) {
  hackage.snapshot(
    "lts-1.0",
    hackage.publish(
      library("acme", { "build-depends": "leaf" }),
      library("leaf"),
      library("spare"),
    ),
  );
  return appOn(hackage, "acme", "snapshot: lts-1.0\n", more);
}

Deno.test("audit names the advisory, the path and the fix, and passes the fixed version", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("leaf", { version: "1.0.1" }));
  const always = [{ introduced: "0" }];
  using box = sandboxOn(hackage, {
    "osv/2000/HSEC-2000-0001.json": LEAF,
    "osv/2000/unneeded.json": advisory("HSEC-2000-0002", "spare", always),
    "osv/2000/withdrawn.json": advisory("HSEC-2000-0003", "acme", always, {
      withdrawn: "2025-01-01T00:00:00Z",
    }),
    "osv/other.json": advisory("GHSA-1", "acme", [{ introduced: "1.0.0-rc" }], {
      ecosystem: "npm",
    }),
    "osv/.git/index.json": "not an advisory",
  });
  const { code, stdout } = await box.cairn("audit --advisories osv");
  assert.equal(code, 1);
  assert.match(
    stdout,
    /^HSEC-2000-0001: A fault in leaf\n +Package: +leaf 1.0\n +Fixed in: +1.0.1\n/,
  );
  assert.match(stdout, /Path: +app:lib -> acme 1.0 -> leaf 1.0\n/);
  assert.match(stdout, /against 3 advisories: 1 finding\.\n$/);

  const lenient = await box.succeeds("audit --advisories osv --waive cve-2000-1 --waive HSEC-1-1");
  assert.match(lenient.stdout, /^Waived:\n +HSEC-2000-0001/);
  assert.match(lenient.stderr, /The waiver `HSEC-1-1` matches no finding/);
  box.write({
    "stack.yaml":
      "snapshot: lts-1.0\ncairn:\n  audit: { advisories: osv, waive: [HSEC-2000-0001] }",
  });
  assert.deepEqual((await reportOf(box, "audit")).waived.map(({ id }) => id), ["HSEC-2000-0001"]);

  box.write({ "stack.yaml": "snapshot: lts-1.0\nextra-deps: [leaf-1.0.1]" });
  const { findings, waived } = await reportOf(box, "audit --advisories osv");
  assert.deepEqual([findings, waived], [[], []]);
});

Deno.test("audit covers the compiler and its packages, from an archive at an address", async () => {
  await using hackage = new Hackage();
  using box = sandboxOn(hackage);
  const files = {
    "2000/a.json": advisory("HSEC-2000-0004", "rts", [{ introduced: ghcVersion }, {
      fixed: "99.1",
    }], { ecosystem: "GHC" }),
    "2000/b.json": advisory("HSEC-2000-0005", "ghc-prim", [{ introduced: "0.1" }]),
    "2000/c.json": advisory("HSEC-2000-0006", "ghc", [{ introduced: "8" }, { fixed: ghcVersion }], {
      ecosystem: "GHC",
    }),
  };
  hackage.files.set("export.tar.gz", tarball("security-advisories-generated-osv-export", files));
  const { code, stdout } = await box.cairn(`audit --json --advisories ${hackage.url}export.tar.gz`);
  assert.equal(code, 1);
  assert.deepEqual(
    JSON.parse(stdout).findings.map((
      it,
    ) => [it.id, it.package, it.fixed, it.path.map((link) => link.package)]),
    [["HSEC-2000-0004", "rts", "99.1", []], ["HSEC-2000-0005", "ghc-prim", null, [
      "base",
      "ghc-prim",
    ]]],
  );
});

Deno.test("advisories that cannot be had or understood are an error, never a clean report", async () => {
  await using hackage = new Hackage();
  using box = sandboxOn(hackage, {
    "empty/README.md": "",
    "torn/a.json": advisory("HSEC-2000-0002", "spare", [{ introduced: "0" }]),
    "torn/b.json": LEAF.slice(0, 100),
    "odd/a.json": advisory("HSEC-2000-0007", "leaf", [{ introduced: "one" }]),
    "foreign.json": advisory("GHSA-1", "acme", [{ introduced: "0" }], { ecosystem: "npm" }),
  });
  hackage.files.set("login", "<html>Please log in</html>");
  for (
    const [location, cause] of [
      ["absent", /does not exist/],
      ["empty", /holds none for Haskell/],
      ["foreign.json", /holds none for Haskell/],
      ["torn", /Cannot read the advisory `.*b\.json`/],
      ["odd", /`one` is not a version/],
      [`${hackage.url}gone.tar.gz`, /404/],
      [`${hackage.url}login`, /Cannot unpack the advisories/],
    ]
  ) {
    const { code, stdout, stderr } = await box.fails(`audit --json --advisories ${location}`);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, cause);
  }
  box.write({ "osv.json": LEAF, "stack.yaml": `snapshot: ghc-${ghcVersion}` });
  assert.match(
    (await box.fails("audit --advisories osv.json")).stderr,
    /`acme` is not in the project/,
  );
});

Deno.test("the events of a range are read by the rules of OSV", () => {
  const verdicts = (events, versions, more) => {
    const [{ affected }] = parseAdvisories(advisory("A-1", "leaf", events, more), "a.json");
    return versions.split(" ").map((text) => text.split(".").map(Number))
      .map((version) =>
        affects(affected[0], version) ? firstFixed(affected, version) ?? "open" : "-"
      )
      .join(" ");
  };
  const series = [{ introduced: "2.10" }, { fixed: "2.10.2" }, { introduced: "1" }, {
    fixed: "2.9",
  }];
  assert.equal(
    verdicts(series, "0.9 1 2.8.9 2.9 2.10 2.10.1 2.10.2"),
    "- 2.9 2.9 - 2.10.2 2.10.2 -",
  );
  assert.equal(
    verdicts([{ introduced: "1" }, { introduced: "2" }, { fixed: "2" }, { fixed: "3" }], "1 2 3"),
    "3 3 -",
  );
  assert.equal(verdicts([{ introduced: "1" }, { last_affected: "1" }], "0 1 1.0"), "- open -");
  assert.equal(verdicts([{ introduced: "0" }, { limit: "2" }], "1 2"), "open -");
  assert.equal(verdicts([{ introduced: "0" }, { limit: "*" }], "1 200"), "open open");
  assert.equal(verdicts([{ introduced: "5" }], "1 2", { versions: ["2"] }), "- open");
});
