/** Puts manuals side by side in the project's documentation folder, with index pages. */

import type { Action } from "../../engine/action.ts";
import { perform } from "../../engine/engine.ts";
import { all } from "../../platform/async/all.ts";
import { exists } from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";
import { toolEnvironment } from "../component/prepare.ts";
import { packForHackage } from "./hackage.ts";
import { type Link, linkOption, type Manual, styleOf } from "./manual.ts";

/** Gives the page to open. `installed` are the manuals of GHC's own libraries, which stay where they are. */
export async function publish(
  build: Build,
  manuals: ReadonlyMap<PlannedComponent, Manual>,
  installed: readonly Link[],
): Promise<string | undefined> {
  const { layout: { documentation: root }, context: { configuration, emit } } = build;
  if (configuration.get("build.haddock-for-hackage")) {
    const packed = [...manuals].filter(([{ package: owner }]) => styleOf(build, owner).forHackage);
    return void await packForHackage(build, packed);
  }

  await all([...manuals.values()].map((it) => perform(build.engine, copyAction(it, root))));
  const linksOf = (chosen: readonly Manual[], prefix: string) =>
    chosen.filter(({ interfaceFile }) => exists(interfaceFile))
      .map(({ name, interfaceFile }) => ({ location: prefix + name, interfaceFile }));
  const of = (isChosen: (component: PlannedComponent) => boolean) =>
    [...manuals].flatMap(([component, manual]) => isChosen(component) ? [manual] : []);
  const own = of((component) => component.package.role === "project");
  const indexes = [
    { directory: root, links: linksOf(own, ""), title: "The project's packages" },
    {
      directory: join(root, "all"),
      links: [...linksOf([...manuals.values()], "../"), ...installed],
      title: "The project's packages and their dependencies",
    },
  ].filter(({ links }) => links.length > 0);
  const pages = await all(indexes.map((index) => writeIndex(build, index)));

  const [target, ...others] = of((component) => component.package.isTarget);
  const [single] = target && others.length === 0 ? [join(root, target.name, "index.html")] : [];
  if (pages[0]) emit({ kind: "message", level: "info", text: `Documentation is at ${pages[0]}` });
  return single && exists(single) ? single : pages[0];
}

/** Copies rather than links, so that the folder can be published as it is. */
function copyAction({ name, directory, digest, interfaceFile }: Manual, root: string): Action {
  const to = join(root, name);
  return {
    id: to,
    values: { "its documentation": digest },
    inputs: [interfaceFile],
    outputs: ["index.html", basename(interfaceFile)].map((file) => join(to, file)),
    operations: [{ kind: "remove", path: to }, { kind: "copy", from: directory, path: to }],
  };
}

async function writeIndex(
  build: Build,
  { directory, links, title }: { directory: string; links: readonly Link[]; title: string },
): Promise<string> {
  const { project: { toolchain }, context: { configuration }, layout, engine } = build;
  const page = join(directory, "index.html");
  const words = [
    ...["--gen-contents", "--gen-index", "--quickjump", `--odir=${directory}`, `--title=${title}`],
    ...links.map(linkOption),
    ...configuration.get("build.haddock-arguments.haddock-args"),
  ];
  const detail = directory === layout.documentation ? undefined : basename(directory);
  const program = toolchain.programs.haddock;
  await perform(engine, {
    id: page,
    step: { subject: "documentation", action: "index", detail },
    environment: toolEnvironment(build, []).variables,
    inputs: links.map(({ interfaceFile }) => interfaceFile),
    outputs: [page],
    operations: [{ kind: "run", program, arguments: words, directory, isChatty: true }],
  });
  return page;
}
