/**
 * The head of a `.hi` file, as GHC 9.0 to 9.14 write it (`GHC.Iface.Binary`, and the `Binary`
 * instances of `ModIface` and `Usage`). The format is private to GHC, so every tag, index and
 * length is checked, and anything unexpected means "ask GHC".
 */

/** What a build needs to know about a compiled module. */
export interface ModuleInterface {
  /** Changes whenever a module that imports this one might compile differently. */
  readonly abi: string;
  /** The modules of its own unit that it imports or uses, `SOURCE` imports included. Sorted. */
  readonly homeImports: string[];
  /** The modules of other units that it imports or uses, by their names there. Sorted. */
  readonly foreignImports: string[];
  /**
   * Files that CPP included or a splice declared, exactly as recorded. GHC 9.4 and later add the
   * objects and libraries that were loaded to run splices.
   */
  readonly dependentFiles: string[];
}

const MAGIC_NUMBERS = [0x1face, 0x1face64];

/** Versions as interfaces spell them: 9.4.5 is 9045. */
const SINCE = {
  sourceHash: 9040,
  usageUnit: 9045,
  fastPaths: 9080,
  relativePointers: 9120,
  blocks: 9140,
};
const KNOWN_VERSION = /^9(?:0[02468]|1[024])\d$/;

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

class UnexpectedFormat extends Error {}

function expect(condition: boolean): asserts condition {
  if (!condition) throw new UnexpectedFormat();
}

/** Gives `undefined` for an unknown version and for anything that does not add up. */
export function decodeInterface(bytes: Uint8Array): ModuleInterface | undefined {
  return tryToDecode(new InterfaceDecoder(bytes));
}

/** The MD5 digest that each of `dependentFiles` had when the module was compiled. */
export function decodeFileDigests(bytes: Uint8Array): ReadonlyMap<string, string> | undefined {
  const decoder = new InterfaceDecoder(bytes);
  return tryToDecode(decoder) && decoder.fileDigests;
}

function tryToDecode(decoder: InterfaceDecoder): ModuleInterface | undefined {
  try {
    return decoder.decode();
  } catch (error) {
    if (error instanceof UnexpectedFormat) return undefined;
    throw error;
  }
}

class InterfaceDecoder {
  readonly #bytes: Uint8Array;
  #position = 0;
  #version = 0;
  /** Where each string of the file's table starts. */
  #strings: number[] = [];
  readonly #homeImports = new Set<string>();
  readonly #foreignImports = new Set<string>();
  readonly fileDigests = new Map<string, string>();

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  decode(): ModuleInterface {
    this.#header();
    this.#module();
    if (this.#flag()) this.#module(); // The module that a signature stands for.
    expect(this.#byte() <= 2); // Source, boot file or signature.
    this.#skipHashes(1); // Of the whole interface.
    const abi = this.#version >= SINCE.blocks ? this.#blocks() : this.#hashes();
    const end = this.#pointer();
    this.#repeat(() => this.#usage());
    expect(this.#position === end);
    const homeImports = [...this.#homeImports].sort();
    const foreignImports = [...this.#foreignImports].sort();
    return { abi, homeImports, foreignImports, dependentFiles: [...this.fileDigests.keys()] };
  }

  /** Gives the ABI hash, and moves on to the usages. */
  #hashes(): string {
    const abi = this.#hashHalf() + this.#hashHalf();
    this.#skipHashes(4); // Of flags, optimisation, coverage and plugins.
    this.#flag(); // Has orphans.
    this.#flag(); // Has family instances.
    this.#skipBlocks(1); // The dependencies.
    return abi;
  }

  /** The same from 9.14 on, where each part is a block that starts with a pointer to its end. */
  #blocks(): string {
    this.#skipBlocks(1); // The dependencies.
    const publicEnd = this.#pointer();
    this.#skipBlocks(12); // From the exports to the `COMPLETE` pragmas.
    expect(this.#pointer() === publicEnd);
    const abi = this.#hashHalf() + this.#hashHalf();
    this.#flag(); // Has orphans.
    this.#flag(); // Has family instances.
    this.#skipHashes(3); // Of exports, of what acts like an orphan, and of orphans.
    expect(this.#position === publicEnd);
    this.#skipBlocks(1); // The names in scope.
    if (this.#flag()) this.#skipBlocks(1); // Documentation.
    expect(this.#flag()); // GHC can be told to leave the usages out.
    this.#pointer();
    this.#skipHashes(1); // Of the source.
    return abi;
  }

  #header(): void {
    expect(MAGIC_NUMBERS.includes(this.#word()));
    const version = this.#characters();
    expect(KNOWN_VERSION.test(version));
    this.#version = Number(version);
    this.#characters(); // The way.
    if (this.#version >= SINCE.sourceHash && this.#version < SINCE.blocks) this.#skipHashes(1);
    this.#pointer(); // Extensible fields.
    const table = this.#pointer();
    this.#pointer(); // Names.
    if (this.#version >= SINCE.relativePointers) this.#pointer(); // Types.
    this.#at(table, () =>
      this.#repeat(() => {
        this.#strings.push(this.#position);
        this.#skip(this.#length());
      }));
  }

  #usage(): void {
    const tag = this.#byte();
    if (tag === 0 || tag === 3) { // A module of another unit, or a merged signature.
      this.#foreignImports.add(this.#module());
      this.#skipHashes(1);
      if (tag === 0) this.#flag();
    } else if (tag === 2) {
      const isInTable = this.#version >= SINCE.fastPaths;
      const path = isInTable ? this.#tableString() : this.#characters();
      this.fileDigests.set(path, this.#hashHalf() + this.#hashHalf());
      if (this.#version >= SINCE.sourceHash && this.#flag()) this.#characters(); // A label.
    } else { // A home module: 1 for its declarations, 4 for its code.
      expect(tag === 1 || (tag === 4 && this.#version >= SINCE.sourceHash));
      this.#homeImports.add(this.#tableString());
      if (this.#version >= SINCE.usageUnit) this.#tableEntry();
      this.#skipHashes(1);
      if (tag === 4) return;
      if (this.#flag()) this.#usedExports();
      this.#repeat(() => this.#entity());
      this.#flag(); // A safe import.
    }
  }

  #usedExports(): void {
    this.#skipHashes(1); // Of all its exports, or from 9.14 on of what acts like an orphan.
    if (this.#version < SINCE.blocks) return;
    const isWholeModule = this.#flag();
    if (isWholeModule) return this.#skipHashes(1);
    const names = () => this.#repeat(() => this.#number());
    this.#repeat(() => {
      const hasChildren = this.#flag();
      this.#number();
      if (hasChildren) names();
    });
    names(); // Those imported with `(..)`.
  }

  #entity(): void {
    const namespace = this.#byte();
    // A record field's namespace names its constructor.
    if (namespace === 4 && this.#version >= SINCE.fastPaths) this.#tableEntry();
    else expect(namespace <= 3);
    this.#tableEntry();
    this.#skipHashes(1);
  }

  /** Only a module of an ordinary unit: Backpack's are left to GHC. */
  #module(): string {
    expect(this.#byte() === 0);
    this.#tableEntry();
    return this.#tableString();
  }

  #tableEntry(): number {
    const start = this.#strings[this.#number()];
    expect(start !== undefined);
    return start;
  }

  #tableString(): string {
    return this.#at(this.#tableEntry(), () => {
      const length = this.#length();
      return decodeName(this.#bytes.subarray(this.#position, this.#position + length));
    });
  }

  /** A Haskell `String`: a list of code points. */
  #characters(): string {
    const bytes: number[] = [];
    this.#repeat(() => {
      const point = this.#number();
      expect(point <= 0x10ffff);
      if (point < 0x80 || (point >= 0xdc80 && point <= 0xdcff)) bytes.push(point & 0xff);
      else bytes.push(...new TextEncoder().encode(String.fromCodePoint(point)));
    });
    return decodeName(Uint8Array.from(bytes));
  }

  #repeat(read: () => void): void {
    for (let count = this.#length(); count > 0; count--) read();
  }

  #at<T>(position: number, read: () => T): T {
    const saved = this.#position;
    this.#position = position;
    const result = read();
    this.#position = saved;
    return result;
  }

  #pointer(): number {
    const base = this.#version >= SINCE.relativePointers ? this.#position : 0;
    const target = base + this.#word();
    expect(target >= this.#position && target <= this.#bytes.length);
    return target;
  }

  #skipBlocks(count: number): void {
    for (let block = 0; block < count; block++) this.#position = this.#pointer();
  }

  #skipHashes(count: number): void {
    for (let half = 0; half < 2 * count; half++) this.#number();
  }

  #hashHalf(): string {
    const start = this.#position;
    this.#number();
    const value = this.#bytes.subarray(start, this.#position)
      .reduceRight((high, byte) => high << 7n | BigInt(byte & 0x7f), 0n);
    expect(value < 1n << 64n);
    return value.toString(16).padStart(16, "0");
  }

  /** Signed LEB128, which here is never negative. */
  #length(): number {
    const length = this.#number();
    expect((this.#bytes[this.#position - 1]! & 0x40) === 0);
    return length;
  }

  /** Unsigned LEB128, of at most 64 bits; exact up to 53. */
  #number(): number {
    for (let value = 0, scale = 1;; scale *= 128) {
      expect(scale < 2 ** 64);
      const byte = this.#byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  #word(): number {
    return (this.#byte() << 24 | this.#byte() << 16 | this.#byte() << 8 | this.#byte()) >>> 0;
  }

  #flag(): boolean {
    const byte = this.#byte();
    expect(byte <= 1);
    return byte === 1;
  }

  #byte(): number {
    this.#skip(1);
    return this.#bytes[this.#position - 1]!;
  }

  #skip(count: number): void {
    this.#position += count;
    expect(this.#position <= this.#bytes.length);
  }
}

/**
 * In an ASCII locale GHC holds each high byte of a path as a lone surrogate, U+DC80 to U+DCFF,
 * and stores that in three bytes. This gives the original byte back.
 */
function decodeName(stored: Uint8Array): string {
  const bytes: number[] = [];
  for (let index = 0; index < stored.length; index++) {
    const isEscape = stored[index] === 0xed && (stored[index + 1]! & 0xfe) === 0xb2;
    bytes.push(isEscape ? (stored[++index]! & 3) << 6 | stored[++index]! & 0x3f : stored[index]!);
  }
  try {
    return utf8.decode(Uint8Array.from(bytes));
  } catch {
    throw new UnexpectedFormat();
  }
}
