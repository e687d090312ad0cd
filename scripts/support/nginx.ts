/** Debian's nginx as a WebDAV cache on loopback, with all of its files in one folder. */

import { join } from "node:path";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { signalChild, spawn } from "../../src/platform/process/process.ts";
import { readLines } from "../../src/platform/process/tool.ts";
import { ScriptError } from "./error.ts";
import { writeFiles } from "./files.ts";

interface Nginx extends AsyncDisposable {
  readonly url: string;
  /** Where it keeps `ac/` and `cas/`. */
  readonly directory: string;
}

/** `rules` are further directives for the cache's location. */
export async function startNginx(home: string, rules = ""): Promise<Nginx> {
  const inputs = new Inputs();
  const program = inputs.which("nginx", [...inputs.searchPath(), "/usr/sbin"]) ?? "nginx";
  const port = freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${name};`).join(" ");
  writeFiles(home, {
    "nginx.conf": `
      daemon off; master_process off; pid nginx.pid; error_log stderr notice;
      events {}
      http {
        access_log off; ${temporary}
        server {
          listen 127.0.0.1:${port};
          location / {
            root cache; dav_methods PUT; create_full_put_path on; client_max_body_size 1g;
            ${rules}
          }
        }
      }`,
  });
  const child = spawn(
    { program, arguments: ["-p", home, "-c", "nginx.conf", "-e", "stderr"] },
    { stdin: "null", stdout: "null", stderr: "piped" },
  );
  // It states its version once it listens.
  const listening = Promise.withResolvers<void>();
  const log = readLines(child.stderr.getReader(), (line) => {
    if (/\[notice\].* nginx\/\d/.test(line)) listening.resolve();
  });
  log.then((text) => listening.reject(new ScriptError(`Cannot start nginx:\n${text}`)));
  await listening.promise;
  return {
    url: `http://127.0.0.1:${port}/`,
    directory: join(home, "cache"),
    async [Symbol.asyncDispose]() {
      signalChild(child, "SIGTERM");
      await Promise.all([child.status, log]);
    },
  };
}

/** For a server that cannot choose a port itself. */
export function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}
