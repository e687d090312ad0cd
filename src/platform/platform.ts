/** An operating system and a processor, named as Cabal names them: `linux`, `osx`, `x86_64`. */
export interface Platform {
  readonly os: string;
  readonly arch: string;
}

export const hostPlatform: Platform = {
  os: Deno.build.os === "darwin" ? "osx" : Deno.build.os,
  arch: Deno.build.arch,
};

export function executableName(name: string, { os }: Platform): string {
  return os === "windows" ? `${name}.exe` : name;
}

export function sharedLibraryExtension({ os }: Platform): string {
  return os === "windows" ? "dll" : os === "osx" ? "dylib" : "so";
}
