/** A Cabal file as it is written, for what publishing needs to know and a build does not. */

import type { Block } from "../../haskell/cabal/block.ts";
import { type CabalFile, parseCabalFile } from "../../haskell/cabal/cabal_file.ts";
import type { Settings } from "../../haskell/cabal/component_fields.ts";
import { cursorOver, type Element, type Field, parseLayout } from "../../haskell/cabal/layout.ts";
import { readTokens } from "../../haskell/cabal/values.ts";
import { decodeKeepingLineEnds } from "../../platform/text/text.ts";

export class CabalText {
  readonly text: string;
  readonly description: CabalFile;
  readonly #elements: readonly Element[];

  constructor(bytes: Uint8Array, file: string) {
    this.text = decodeKeepingLineEnds(bytes);
    this.description = parseCabalFile(this.text, file);
    this.#elements = parseLayout(this.text, file);
  }

  /** A field of the package itself, unless it is absent or empty. */
  header(name: string): Field | undefined {
    return this.#elements.findLast((element): element is Field =>
      element.kind === "field" && element.name === name && element.value.length > 0
    );
  }

  /** The fields with these names, in any section and under any condition. */
  fields(...names: string[]): Field[] {
    const search = (element: Element): Field[] => {
      if (element.kind === "section") return element.elements.flatMap(search);
      return names.includes(element.name) ? [element] : [];
    };
    return this.#elements.flatMap(search);
  }

  tokens(...names: string[]): string[] {
    const { file } = this.description;
    return this.fields(...names).flatMap((field) => cursorOver(field, file).whole(readTokens));
  }
}

/** A published package must serve every platform and flag, so all branches count. */
export function allSettings({ settings, conditionals }: Block): Partial<Settings>[] {
  return settings.concat(conditionals.flat().flatMap(({ block }) => allSettings(block)));
}
