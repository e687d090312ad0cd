/** Puts manuals side by side in the project's documentation folder, with index pages. */

import {
  copyAtomically,
  exists,
  readText,
  remove,
  walk,
  writeAtomically,
} from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { toolEnvironment } from "../direct/prepare.ts";
import { all, ensure } from "../steps/recorded_step.ts";
import type { Workshop } from "../workshop.ts";
import { packForHackage } from "./hackage.ts";
import { type Link, linkOption, type Manual, styleOf } from "./manual.ts";

/** `installed` are the manuals of GHC's own libraries, which stay where they are. */
export async function publish(
  workshop: Workshop,
  manuals: ReadonlyMap<PlannedComponent, Manual>,
  installed: readonly Link[],
): Promise<{ outputs: string[]; page?: string }> {
  const { layout: { documentation: root }, context: { configuration, emit } } = workshop;
  if (configuration.get("build.haddock-for-hackage")) {
    const packed = [...manuals].filter(([{ package: owner }]) =>
      styleOf(workshop, owner).forHackage
    );
    return { outputs: await packForHackage(workshop, packed) };
  }

  const outputs = [...manuals.values()].flatMap((manual) => copy(manual, join(root, manual.name)));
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
  const [first] = manuals.keys();
  const pages = await all(indexes.map((index) => writeIndex(workshop, first!, index)));

  const [target, ...others] = of((component) => component.package.isTarget);
  const [single] = target && others.length === 0 ? [join(root, target.name, "index.html")] : [];
  if (pages[0]) emit({ kind: "message", level: "info", text: `Documentation is at ${pages[0]}` });
  return { outputs: [...outputs, ...pages], page: single && exists(single) ? single : pages[0] };
}

/** Copies rather than links, so that the folder can be published as it is. */
function copy({ directory, digest, interfaceFile }: Manual, to: string): string[] {
  const mark = join(to, ".origin");
  const main = ["index.html", basename(interfaceFile)];
  const isWhole = main.every((name) => exists(join(to, name)) === exists(join(directory, name)));
  if (readText(mark) !== digest || !isWhole) {
    remove(to);
    for (const name of walk(directory)) copyAtomically(join(directory, name), join(to, name));
    writeAtomically(mark, digest);
  }
  return [mark, ...main.map((name) => join(to, name)), interfaceFile];
}

async function writeIndex(
  workshop: Workshop,
  component: PlannedComponent,
  { directory, links, title }: { directory: string; links: readonly Link[]; title: string },
): Promise<string> {
  const { project: { toolchain }, context: { configuration }, tracker } = workshop;
  const page = join(directory, "index.html");
  const words = [
    ...["--gen-contents", "--gen-index", "--quickjump", `--odir=${directory}`, `--title=${title}`],
    ...links.map(linkOption),
    ...configuration.get("build.haddock-arguments.haddock-args"),
  ];
  await ensure({ runner: workshop.runnerFor(component, "documentation"), tracker }, {
    action: "index",
    detail: directory === workshop.layout.documentation ? undefined : basename(directory),
    record: join(directory, ".index.json"),
    settings: { "its command": fingerprint(words) },
    files: links.map(({ interfaceFile }) => interfaceFile),
    outputs: [page],
    run(job) {
      const { variables } = toolEnvironment(workshop, []);
      const program = toolchain.programs.haddock;
      return job.run({ program, arguments: words, directory, variables }, { isChatty: true });
    },
  });
  return page;
}
