/**
 * The container or Nix shell that this process runs in. Each has C libraries of its own, so nothing
 * that is built in one may be used in another, or on the host.
 */

/** Holds the kind and a hash of the image or the derivation, as in `nix-0a1b2c3d4e5f`. */
export const ISOLATION_VARIABLE = "CAIRN_ENCLOSURE";

export type IsolationKind = "docker" | "nix";

export function currentIsolation(): { kind: IsolationKind; name: string } | undefined {
  const [name, kind] = /^(docker|nix)-\w+$/.exec(Deno.env.get(ISOLATION_VARIABLE) ?? "") ?? [];
  return name ? { kind: kind as IsolationKind, name } : undefined;
}

/** The name as it is on the host, and with that of the container or shell added inside one. */
export function perIsolation(name: string): string {
  const isolation = currentIsolation();
  return isolation ? `${name}-${isolation.name}` : name;
}

/** Holds what a container has mounted at its own path, with `:` between them. */
export const MOUNTS_VARIABLE = "CAIRN_ENCLOSURE_MOUNTS";

/** In a container, the paths that mean the same on the host. Anywhere else, all do. */
export function sharedFolders(): string[] | undefined {
  return Deno.env.get(MOUNTS_VARIABLE)?.split(":");
}
