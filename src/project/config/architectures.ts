/** The processors that Cabal knows, each with the other names that it accepts. */
const ARCHITECTURES = [
  ["i386", "i486", "i586", "i686"],
  ["x86_64", "amd64"],
  ["aarch64", "arm64"],
  ["arm", "armeb", "armel"],
  ["ppc", "powerpc"],
  ["ppc64", "powerpc64"],
  ["ppc64le", "powerpc64le"],
  ["sparc", "sparc64", "sun4"],
  ["mips", "mipsel", "mipseb"],
  ..."sh ia64 s390 s390x alpha hppa rs6000 m68k vax riscv64 loongarch64 javascript wasm32"
    .split(" ").map((name) => [name]),
];

/** Cabal's name for a processor, if it has one. */
export function knownArchitecture(name: string): string | undefined {
  return ARCHITECTURES.find((names) => names.includes(name.toLowerCase()))?.[0];
}
