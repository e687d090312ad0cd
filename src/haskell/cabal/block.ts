/** The body of a component: its settings and conditionals, with common stanzas spliced in. */

import { didYouMean } from "../../platform/text/suggest.ts";
import { COMMON_FIELDS, type Settings } from "./component_fields.ts";
import { type Condition, holds, readCondition, type Target } from "./condition.ts";
import { NESTING_LIMIT } from "./cursor.ts";
import type { FieldReader, Rules } from "./field_reader.ts";
import { readToken } from "./haskell_string.ts";
import type { Element, Field, Section } from "./layout.ts";
import { listOf } from "./values.ts";

export interface Block {
  /** Those of imported stanzas come first, and the section's own come last. */
  readonly settings: readonly Partial<Settings>[];
  /** Each is an `if` with its `elif`s and `else`. The first branch that holds is taken. */
  readonly conditionals: readonly (readonly Branch[])[];
}

interface Branch {
  readonly condition: Condition;
  readonly block: Block;
}

/** Stanzas that import each other twice over could double a file's size with every line. */
const IMPORTED_SIZE_LIMIT = 1_000_000;

/** The settings in force, in Cabal's order: a block's own come before any of its conditionals'. */
export function settingsInForce(block: Block, target: Target): Partial<Settings>[] {
  return block.settings.concat(block.conditionals.flatMap((branches) => {
    const taken = branches.find(({ condition }) => holds(condition, target));
    return taken ? settingsInForce(taken.block, target) : [];
  }));
}

export class BlockReader {
  readonly #reader: FieldReader;
  readonly #flags: ReadonlySet<string>;
  readonly #stanzas = new Map<string, Block>();
  #importedSize = 0;

  constructor(reader: FieldReader, flags: ReadonlySet<string>) {
    this.#reader = reader;
    this.#flags = flags;
  }

  defineStanza(name: string, section: Section): void {
    if (this.#stanzas.has(name)) {
      this.#reader.fail(section, `there are two common stanzas named \`${name}\``);
    }
    this.#stanzas.set(name, this.read(section.elements, COMMON_FIELDS, "a common stanza"));
  }

  read(elements: readonly Element[], rules: Rules<Settings>, where: string, depth = 0): Block {
    const imported: Block[][] = [];
    const own: Element[] = [];
    for (const element of elements) {
      if (element.kind !== "field" || element.name !== "import") own.push(element);
      else if (this.#mayImport(element, depth, own)) imported.push(this.#import(element, depth));
    }
    const stanzas = imported.flat();
    return {
      settings: [
        ...stanzas.flatMap((stanza) => stanza.settings),
        this.#reader.readFields(own, rules, where),
      ],
      conditionals: [
        ...stanzas.flatMap((stanza) => stanza.conditionals),
        ...this.#readConditionals(own, rules, where, depth),
      ],
    };
  }

  #readConditionals(
    elements: readonly Element[],
    rules: Rules<Settings>,
    where: string,
    depth: number,
  ): Branch[][] {
    const conditionals: Branch[][] = [];
    let open: Branch[] | undefined;
    for (const element of elements) {
      if (element.kind === "field") {
        open = undefined;
        continue;
      }
      const { name } = element;
      if (name === "if") conditionals.push(open = []);
      else if (!open || (name !== "elif" && name !== "else")) {
        this.#reader.ignoreSection(element, ["if", "elif", "else"], rules);
        open = undefined;
      } else if (name === "elif" && !this.#reader.allows(element, [2, 2])) open = undefined;
      open?.push({
        condition: this.#readCondition(element),
        block: this.read(element.elements, rules, where, depth + 1),
      });
      if (name === "else") open = undefined;
    }
    return conditionals;
  }

  #readCondition(section: Section): Condition {
    return this.#reader.read(section, (cursor) => {
      if (section.name !== "else") return readCondition(cursor, this.#flags);
      return cursor.atEnd || cursor.expected("nothing more", "For a further test, write `elif`.");
    });
  }

  #mayImport(field: Field, depth: number, before: readonly Element[]): boolean {
    if (!this.#reader.allows(field, depth === 0 ? [2, 2] : [3, 0])) return false;
    if (before.length === 0) return true;
    this.#reader.warn(field, "Ignoring `import`, which must come first in its section");
    return false;
  }

  #import(field: Field, depth: number): Block[] {
    return this.#reader.read(
      field,
      listOf((cursor) => {
        const start = cursor.offset;
        const name = readToken(cursor);
        const stanza = this.#stanzas.get(name) ?? cursor.fail(
          `no common stanza named \`${name}\` comes before this line`,
          start,
          didYouMean(name, this.#stanzas.keys()),
        );
        this.#measure(stanza, depth, field);
        return stanza;
      }),
    );
  }

  #measure(block: Block, depth: number, field: Field): void {
    if (depth > NESTING_LIMIT) {
      this.#reader.fail(field, `imports nest sections more than ${NESTING_LIMIT} levels deep`);
    }
    for (const settings of block.settings) {
      this.#importedSize += 1 + Object.values(settings).flat().length;
    }
    if (this.#importedSize > IMPORTED_SIZE_LIMIT) {
      this.#reader.fail(field, `imports add more than ${IMPORTED_SIZE_LIMIT} entries to the file`);
    }
    for (const branch of block.conditionals.flat()) this.#measure(branch.block, depth + 1, field);
  }
}
