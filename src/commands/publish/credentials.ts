/** Who uploads: an API key, or a name and password from variables, a file or the user. */

import { CairnError } from "../../platform/error.ts";
import { exists, readState, writeAtomically } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import type { Context } from "../../project/context.ts";
import type { Login } from "./digest.ts";
import { ask } from "./prompt.ts";

export type Credentials =
  | { readonly kind: "key"; readonly key: string }
  | (Login & { readonly kind: "variables" | "typed" })
  | SavedLogin;

type SavedLogin = Login & { readonly kind: "saved"; readonly file: string };

const OWNER_ONLY = 0o600;

export const TOKEN_HINT =
  "Set `HACKAGE_KEY` to an API token, which you can make on the page where you manage your Hackage account.";

export async function findCredentials(context: Context): Promise<Credentials> {
  const { configuration, inputs, signal } = context;
  const key = inputs.variable("HACKAGE_KEY")?.trim();
  if (key) return { kind: "key", key };
  let username = inputs.variable("HACKAGE_USERNAME");
  let password = inputs.variable("HACKAGE_PASSWORD");
  if (username && password) return { kind: "variables", username, password };
  const saved = savedLogin(configuration);
  if (saved && !password && (!username || username === saved.username)) return saved;
  const text =
    "`HACKAGE_KEY` is not set. Hackage itself needs an API token there; another server may take a password.";
  context.emit({ kind: "message", level: "info", text });
  if (!saved && exists(stackFile(configuration))) {
    const text = "Stack's saved password is used only for a server that your `config.yaml` names.";
    context.emit({ kind: "message", level: "info", text });
  }
  username ||= await ask(`User name for ${originOf(configuration)}: `, signal);
  password ||= username && await ask("Password: ", signal, true);
  if (username && password) return { kind: "typed", username, password };
  throw new CairnError("C-4302", "Cannot upload: no user name and password were given", {
    hint:
      `${TOKEN_HINT} For a server that takes a password, set \`HACKAGE_USERNAME\` and \`HACKAGE_PASSWORD\`.`,
  });
}

/** For credentials that the server has accepted. */
export async function offerToSave(context: Context, credentials: Credentials): Promise<void> {
  const { configuration, signal } = context;
  if (credentials.kind !== "typed" || !configuration.get("save-hackage-creds")) return;
  const question = `Save the name and password, unencrypted, in ${ownFile(configuration)}? [y/N] `;
  if (!/^y(es)?$/i.test((await ask(question, signal))?.trim() ?? "")) return;
  store(configuration, { username: credentials.username, password: credentials.password });
}

/** Drops a refused password from Cairn's own file, and says what to do next. */
export function forget(configuration: Configuration, credentials: Credentials): string {
  if (credentials.kind === "key") return "Check `HACKAGE_KEY`.";
  if (credentials.kind === "variables") return "Check `HACKAGE_USERNAME` and `HACKAGE_PASSWORD`.";
  if (credentials.kind !== "saved") return "Check the user name and password.";
  if (credentials.file !== ownFile(configuration)) {
    return `Correct or remove \`${credentials.file}\`.`;
  }
  store(configuration, undefined);
  return "The saved password has been removed. Upload again to type another.";
}

/** Logins are kept by server, so that a project file cannot have one sent somewhere else. */
function savedLogin(configuration: Configuration): SavedLogin | undefined {
  const own = ownFile(configuration);
  const places: [string, Partial<Login> | undefined][] = [
    [own, readState<Record<string, Login>>(own, {})?.[originOf(configuration)]],
  ];
  // Stack's file names no server. It is for the default one, or that of the user's `config.yaml`.
  const chosenIn = configuration.place("hackage-base-url")?.file;
  if (chosenIn === undefined || chosenIn === configuration.userConfigFile) {
    const file = stackFile(configuration);
    places.push([file, readState(file, {})]);
  }
  for (const [file, login] of places) {
    const { username, password } = login ?? {};
    if (typeof username !== "string" || typeof password !== "string") continue;
    return { kind: "saved", file, username, password };
  }
  return undefined;
}

function store(configuration: Configuration, login: Login | undefined): void {
  const file = ownFile(configuration);
  const logins = { ...readState<object>(file, {}), [originOf(configuration)]: login };
  writeAtomically(file, JSON.stringify(logins), OWNER_ONLY);
}

function ownFile(configuration: Configuration): string {
  return join(sharedDirectory(configuration), "credentials.json");
}

function stackFile({ stackRoot }: Configuration): string {
  return join(stackRoot, "upload", "credentials.json");
}

function originOf(configuration: Configuration): string {
  return new URL(configuration.get("hackage-base-url")).origin;
}
