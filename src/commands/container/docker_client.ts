/** The `docker` program: its version, and finding and pulling the project's image. */

import { parseRange, withinRange } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { runInForeground } from "../../platform/process/foreground.ts";
import { capture, run } from "../../platform/process/tool.ts";
import type { Configuration, Origin } from "../../project/config/configuration.ts";
import type { Context } from "../../project/context.ts";
import { registryOf } from "./docker_arguments.ts";

export interface Image {
  readonly id: string;
  /** As Go names them: `linux/amd64`. */
  readonly platform: string;
  readonly searchPath?: string;
}

const DEFAULT_REPOSITORY = "fpco/stack-build";

/** Gives the path of a client that `require-docker-version` allows. */
export async function findDocker({ configuration, inputs, signal }: Context): Promise<string> {
  const searchPath = configuration.searchPath(inputs);
  const program = inputs.which("docker", searchPath);
  if (!program) {
    throw new CairnError("S-7058", "Cannot use Docker: there is no `docker` on the `PATH`", {
      place: configuration.place("docker.enable"),
      hint: "Install Docker, or pass `--no-docker` to build without it.",
    });
  }
  const ranges = configuration.settings("docker.require-docker-version");
  if (ranges.length === 0) return program;
  const invocation = { program, arguments: ["--version"] };
  const answer = (await capture("ask Docker for its version", invocation, { signal })).trim();
  const version = /\d+(\.\d+)+/.exec(answer)?.[0].split(".").map(Number);
  for (const { value, origin } of ranges) {
    const place = "file" in origin ? origin : undefined;
    if (version && withinRange(version, parseRange(value as string, place))) continue;
    throw new CairnError(
      "S-6170",
      `Cannot use Docker: \`${value}\` is required, and this is \`${answer}\``,
      { place },
    );
  }
  return program;
}

/** `image` and `repo` are two ways to say one thing, so the higher layer's counts. */
export function imageName(configuration: Configuration): string {
  const [image, repo] = [configuration.get("docker.image"), configuration.get("docker.repo")];
  const files = [configuration.userConfigFile, configuration.projectFile];
  const height = (origin?: Origin) =>
    !origin ? -2 : "file" in origin ? files.indexOf(origin.file) : files.length;
  const isExact = height(configuration.origin("docker.image")) >=
    height(configuration.origin("docker.repo"));
  if (image && isExact) return image;
  const repository = repo || DEFAULT_REPOSITORY;
  // A colon before the last slash is that of a port.
  if (/[:@][^/]*$/.test(repository)) return repository;
  const snapshot = configuration.get("snapshot");
  if (snapshot.kind === "lts" && snapshot.minor !== undefined) {
    return `${repository}:lts-${snapshot.major}.${snapshot.minor}`;
  }
  throw new CairnError(
    "S-8575",
    `Cannot choose a tag of \`${repository}\`: the snapshot is not one such as \`lts-22.44\``,
    { place: configuration.place("snapshot"), hint: "Name an image with `image` under `docker`." },
  );
}

export async function obtainImage(context: Context, program: string, name: string): Promise<Image> {
  const { configuration } = context;
  const present = await inspect(context, program, name);
  if (present) return present;
  if (configuration.get("docker.auto-pull")) {
    await pullImage(context, program, name);
    const pulled = await inspect(context, program, name);
    if (pulled) return pulled;
  }
  throw new CairnError("S-6626", `Cannot use the image \`${name}\`: Docker does not have it`, {
    place: configuration.place("docker.auto-pull"),
    hint: "Run `cairn docker pull`.",
  });
}

export async function pullImage(context: Context, program: string, name: string): Promise<void> {
  const { configuration, emit, signal } = context;
  emit({ kind: "message", level: "info", text: `Pulling the image \`${name}\`` });
  const user = configuration.get("docker.registry-username");
  if (configuration.get("docker.registry-login") ?? Boolean(user)) {
    await logIn(context, program, name);
  }
  const code = await runInForeground({ program, arguments: ["pull", "--", name] }, {
    signal,
    stdin: "null",
    onOutput: relayTo(context),
  });
  if (code === 0) return;
  throw new CairnError(
    "S-6092",
    `Cannot pull \`${name}\`: \`docker pull\` exited with code ${code}`,
    { hint: "Check the name. For a private registry, set `registry-login` under `docker`." },
  );
}

async function logIn(context: Context, program: string, image: string): Promise<void> {
  const { configuration, signal } = context;
  const user = configuration.get("docker.registry-username");
  const password = configuration.get("docker.registry-password");
  const registry = registryOf(image);
  const invocation = {
    program,
    arguments: [
      "login",
      ...user ? [`--username=${user}`] : [],
      ...password ? ["--password-stdin"] : [],
      ...registry ? [registry] : [],
    ],
  };
  // Without a password Docker asks for one, and needs the terminal for that.
  const code = password
    ? await run(invocation, { signal, input: password }).then(({ code, stderr }) => {
      if (code !== 0) relayTo(context)(stderr.replaceAll(password, "***"));
      return code;
    })
    : await runInForeground(invocation, {
      signal,
      onOutput: Deno.stdout.isTerminal() ? undefined : relayTo(context),
    });
  if (code === 0) return;
  const cause = `\`docker login\` exited with code ${code}`;
  const place = configuration.place("docker.registry-username");
  throw new CairnError("C-4504", `Cannot log in for \`${image}\`: ${cause}`, { place });
}

/** Stdout is kept for the command's own data. */
function relayTo({ emit }: Context): (text: string) => void {
  return (text) => emit({ kind: "output", subject: "", stream: "stderr", text });
}

async function inspect(
  { signal }: Context,
  program: string,
  name: string,
): Promise<Image | undefined> {
  const invocation = { program, arguments: ["image", "inspect", "--", name] };
  const { code, stdout, stderr } = await run(invocation, { signal });
  if (code !== 0 && /no such (image|object)|image not known/i.test(stderr)) return undefined;
  const failure = (cause: string) =>
    new CairnError("S-9105", `Cannot inspect \`${name}\`: ${cause}`);
  if (code !== 0) throw failure(`\`docker\` exited with code ${code}\n${stderr}`.trimEnd());
  try {
    const [{ Id, Os, Architecture, Config }] = JSON.parse(stdout);
    const entry = (Config?.Env as string[] | null)?.find((entry) => entry.startsWith("PATH="));
    return { id: Id.trim(), platform: `${Os}/${Architecture}`, searchPath: entry?.slice(5) };
  } catch {
    throw failure("what `docker` printed does not describe an image");
  }
}
