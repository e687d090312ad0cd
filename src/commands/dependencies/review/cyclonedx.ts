/** A bill of materials in CycloneDX 1.6. It has no time and no serial number, so it is reproducible. */

import { showVersion, type Version } from "../../../haskell/cabal/version.ts";
import { parseLicence } from "../../../haskell/hpack/licence.ts";
import { showUrl } from "../../../platform/network/http_client.ts";
import { packageId } from "../../../project/plan/names.ts";
import type { Graph, Node } from "../../inspect/graph.ts";

interface Subject {
  /** The names of the packages that the bill is for. */
  readonly roots: readonly string[];
  /** What several of them are called together. */
  readonly projectName: string;
  readonly compiler: Version;
  readonly cairnVersion: string;
}

const PROJECT = "project";

export async function asCycloneDx(graph: Graph, subject: Subject): Promise<object> {
  const nodes = [...graph.values()];
  const references = (names: readonly string[]) =>
    names.flatMap((name) => graph.get(name) ?? []).map(packageId);
  const components = await Promise.all(nodes.map(componentOf));
  const roots = references(subject.roots);
  const only = components.find((it) => roots.length === 1 && it["bom-ref"] === roots[0]);
  const tool = (name: string, version: string) => ({ type: "application", name, version });
  return {
    $schema: "http://cyclonedx.org/schema/bom-1.6.schema.json",
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    version: 1,
    metadata: {
      tools: {
        components: [
          tool("cairn", subject.cairnVersion),
          tool("ghc", showVersion(subject.compiler)),
        ],
      },
      component: only ?? { "type": "application", "bom-ref": PROJECT, "name": subject.projectName },
    },
    components: components.filter((component) => component !== only),
    dependencies: [
      ...only ? [] : [{ ref: PROJECT, dependsOn: roots }],
      ...nodes.map((node) => ({ ref: packageId(node), dependsOn: references(node.dependencies) })),
    ],
  };
}

async function componentOf(node: Node): Promise<{ "bom-ref": string; [field: string]: unknown }> {
  const { name, role, description, origin } = node;
  const version = showVersion(node.version);
  const kinds = description?.components.filter((it) => it.buildable).map(({ kind }) => kind) ?? [];
  const isProgram = kinds.includes("executable") &&
    (role === "project" || !kinds.includes("library"));
  const pin = typeof origin === "object" ? origin : undefined;
  // A folder, an archive or a commit need not hold what Hackage has under that name.
  const isRelease = role === "compiler" || pin?.kind === "hackage";
  const address = pin && "url" in pin && showUrl(pin.url);
  const properties = Object.entries({
    "cairn:source": role,
    "cairn:cabal-file:sha256": pin?.kind === "hackage" && pin.cabalFile?.sha256,
    "cairn:tree:sha256": pin?.tree.sha256,
    "cairn:commit": pin && "commit" in pin && pin.commit,
    "cairn:subdirectory": pin && "subdirectory" in pin && pin.subdirectory,
  });
  return {
    "type": isProgram ? "application" : "library",
    "bom-ref": packageId(node),
    name,
    version,
    "description": description?.synopsis || undefined,
    "copyright": description?.copyright || undefined,
    "licenses": await licensesOf(node.declaredLicense ?? ""),
    "purl": isRelease ? `pkg:hackage/${encodeURIComponent(name)}@${version}` : undefined,
    "hashes": pin?.kind === "archive" ? [{ alg: "SHA-256", content: pin.sha256 }] : undefined,
    "externalReferences": address
      ? [{ type: pin.kind === "archive" ? "distribution" : "vcs", url: asIri(address) }]
      : undefined,
    "properties": properties.filter(([, value]) => value).map(([name, value]) => ({ name, value })),
  };
}

async function licensesOf(text: string): Promise<object[] | undefined> {
  if (["", "NONE", "UnspecifiedLicense"].includes(text)) return undefined;
  const { old, spdx } = await parseLicence(text);
  const { default: ids } = await import("spdx-license-ids/index.json", { with: { type: "json" } });
  if (ids.includes(spdx)) return [{ license: { id: spdx } }];
  return old === undefined ? [{ expression: spdx }] : [{ license: { name: text } }];
}

/** Git also takes `host:path`, and paths with spaces, neither of which is an IRI. */
function asIri(address: string): string {
  const url = address.replace(/^([^/:]+):(?!\/\/)\/?/, "ssh://$1/");
  return URL.parse(url)?.href ?? encodeURI(url);
}
