/** A tiny binary distribution of GHC, whose programs are scripts that run the machine's. */

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { hostPlatform } from "../../src/platform/platform.ts";
import { platformKey } from "../../src/project/toolchain/naming.ts";
import { ghcVersion } from "../support/sandbox.ts";

export const platform = platformKey(hostPlatform);
export const programs = `../root/programs/${hostPlatform.arch}-${hostPlatform.os}`;

const CONFIGURE = `#!/bin/sh
echo "prefix = \${1#--prefix=}" > config.mk
echo "$* CC=$CC FLAVOUR=$FLAVOUR" > configured
for tool in ghc ghc-pkg haddock hsc2hs runghc; do
  printf '#!/bin/sh\\nexec %s "$@"\\n' "$(command -v $tool)" > $tool.sh
done
`;

/** `LAST_STEP` in the environment is a command that ends the installation. */
const MAKEFILE = `include config.mk
install:
\tmkdir -p "$(prefix)/bin"
\tfor script in *.sh; do install -m 755 $$script "$(prefix)/bin/$\${script%.sh}"; done
\tcp configured "$(prefix)"
\t@$(LAST_STEP)
`;

/** Writes `ghc.tar.xz` into the project, and gives what `setup-info` would say of it. */
export async function makeDistribution(box) {
  box.write({ "ghc-dist/configure": CONFIGURE, "ghc-dist/Makefile": MAKEFILE });
  assert.equal((await box.run(["tar", "-cJf", "ghc.tar.xz", "ghc-dist"])).code, 0);
  const bytes = Deno.readFileSync(box.path("ghc.tar.xz"));
  const hash = (name) => createHash(name).update(bytes).digest("hex");
  return { "content-length": bytes.length, sha1: hash("sha1"), sha256: hash("sha256") };
}

/** Serves the project's files on loopback, and notes what was asked for. */
export function serve(box) {
  const requests = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const name = new URL(url).pathname.slice(1);
    requests.push(name);
    if (!box.exists(name)) return new Response(null, { status: 404 });
    return new Response(Deno.readFileSync(box.path(name)));
  });
  const url = `http://127.0.0.1:${server.addr.port}`;
  return { url, requests, [Symbol.asyncDispose]: () => server.shutdown() };
}

/** JSON is YAML. */
export function setupInfo(entry, key = platform, version = ghcVersion) {
  return JSON.stringify({ ghc: { [key]: { [version]: entry } } });
}

/** Has the sandbox install compilers, from no list but those that `settings` name. */
export function configure(box, settings) {
  box.write({
    "../root/config.yaml": "setup-info-locations: []\n",
    "stack.yaml": `resolver: ghc-${ghcVersion}\n${settings}\n`,
  });
}
