/**
 * A reading of Haskell's top level that is just deep enough to tell whether a module has splices,
 * and whether an edit touched only the bodies of its definitions. When in doubt it says that there
 * may be a splice, and that an edit may have changed anything.
 */

import { fingerprint } from "../../platform/hash.ts";

export interface Syntax {
  /** Whether it has what would be a splice under `TemplateHaskell`. */
  readonly hasSplice: boolean;
  /** Whether it has what would be a quasi-quote under `QuasiQuotes`. */
  readonly hasQuasiQuote: boolean;
  /** A digest of its declarations, without the bodies of methods and of functions with signatures. */
  readonly outline: string;
}

interface Token {
  readonly text: string;
  readonly index: number;
  /** Its column, if it is the first of its line. */
  readonly indent?: number;
}

const SYMBOL = String.raw`(?:[-!#$%&*+./<=>?@\\^|~:]|(?![\0-\x7f])[\p{S}\p{P}])`;
const TOKEN = new RegExp(
  [
    String.raw`^#(?:\\\r?\n|.)*|\{-|--+(?!${SYMBOL}).*`,
    String.raw`"""[^]*?(?:(?<!\\)"""|(?![^]))|"(?:[^"\\\n]|\\\s+\\|\\\^?.)*"?`,
    String.raw`'(?:[^'\\\n]|\\.[^'\n]{0,8})'|[\p{L}\p{N}_][\p{L}\p{N}\p{M}_']*|${SYMBOL}+|\S`,
  ].join("|"),
  "gmu",
);
const COMMENT = new RegExp(`^--+(?!${SYMBOL})`, "u");
/** Macros and included text can stand for anything. */
const OPAQUE = /^#\s*(?:define|include)/m;
const KEYWORD =
  /^(?:module|import|data|type|newtype|class|instance|deriving|default|foreign|infix[lr]?)$/;
/** An `=` after one of these is part of an expression. */
const BINDER = /^(?:\\|let|do|mdo|if|case|proc|::|∷)$/;
const VARIABLE = /^[\p{Ll}\p{Lo}_]/u;

export function readSyntax(text: string): Syntax {
  const tokens = OPAQUE.test(text) ? undefined : tokensOf(text);
  const declarations = tokens && declarationsOf(tokens);
  if (!declarations) return { hasSplice: true, hasQuasiQuote: true, outline: fingerprint(text) };
  const quotes = tokens.filter((token) => startsQuasiQuote(text, token));
  // A quasi-quote is not Haskell, so the tokens in and after it may have been misread.
  const isMisread = quotes.length > 1000 || quotes.some(({ index }) => mayMislead(text, index));
  return {
    hasSplice: tokens.some((token) => startsSplice(text, token)) || declarations.some(isExpression),
    hasQuasiQuote: quotes.length > 0,
    outline: isMisread ? fingerprint(text) : fingerprint([
      text.match(/^#.*|\{-#\s*(?:LANGUAGE|OPTIONS|ANN)(?:(?!\{-#|#-\})[^]){0,20000}/gim),
      outlineOf(declarations).map((each) => sourceOf(text, each)),
    ]),
  };
}

/** Without comments, pragmas and directives. Gives nothing if a comment is never closed. */
function tokensOf(text: string): Token[] | undefined {
  const tokens: Token[] = [];
  const brackets = /\{-|-\}/g;
  let end = 0;
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const { 0: word, index } = match;
    if (word === "{-") {
      brackets.lastIndex = TOKEN.lastIndex;
      for (let depth = 1; depth > 0;) {
        const bracket = brackets.exec(text);
        if (!bracket) return undefined;
        depth += bracket[0] === "{-" ? 1 : -1;
      }
      TOKEN.lastIndex = brackets.lastIndex;
    } else if (!isSkipped(word, index === 0 || text[index - 1] === "\n")) {
      const gap = text.slice(end, index);
      const isFirst = end === 0 || gap.includes("\n");
      const indent = isFirst ? widthOf(gap.slice(gap.lastIndexOf("\n") + 1)) : undefined;
      tokens.push({ text: word, index, indent });
      end = TOKEN.lastIndex;
    }
  }
  return tokens;
}

function isSkipped(word: string, startsLine: boolean): boolean {
  return COMMENT.test(word) || (startsLine && word.startsWith("#"));
}

function widthOf(text: string): number {
  return [...text].reduce((width, each) => each === "\t" ? width + 8 - width % 8 : width + 1, 0);
}

/** The header, then each declaration. Gives nothing unless indentation alone separates them. */
function declarationsOf(tokens: readonly Token[]): Token[][] | undefined {
  const hasHeader = tokens[0]?.text === "module";
  const start = hasHeader ? tokens.findIndex(({ text }) => text === "where") + 1 : 0;
  const declarations = start > 0 ? [tokens.slice(0, start)] : [];
  const first = tokens[start];
  if (!first) return declarations;
  if (first.indent === undefined || first.text === "{") return undefined;
  for (const token of tokens.slice(start)) {
    if ((token.indent ?? Infinity) <= first.indent) declarations.push([]);
    declarations.at(-1)!.push(token);
  }
  return declarations.some(hasLooseSemicolon) ? undefined : declarations;
}

/** The tokens outside all brackets, and the outermost opening brackets. */
function outermost(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.filter(({ text }) => {
    if (/^[)\]}]$/.test(text)) return depth-- < 0;
    return (/^[([{]$/.test(text) ? depth++ : depth) <= 0;
  });
}

/** Whether a semicolon may end the declaration, rather than an item of a block on its line. */
function hasLooseSemicolon(tokens: readonly Token[]): boolean {
  let isInBlock = false;
  return outermost(tokens).some(({ text, indent }) => {
    if (text === ";") return !isInBlock || indent !== undefined;
    if (/^(?:let|do|of|where)$/.test(text)) isInBlock = true;
    else if (/^(?:in|then|else|\{)$/.test(text)) isInBlock = false;
    return false;
  });
}

/** `$x`, `$(`, `$$x` or `$$(`, unless it stands tight between two operands. */
function startsSplice(source: string, { text, index }: Token): boolean {
  if (text !== "$" && text !== "$$") return false;
  return /[^\s)]/.test(source[index + text.length] ?? "") && !/[\w)]/.test(source[index - 1] ?? "");
}

function startsQuasiQuote(source: string, { text, index }: Token): boolean {
  return text === "[" &&
    /^\[[\p{L}_][\p{L}\p{N}\p{M}_'.]*\|/u.test(source.slice(index, index + 300));
}

/** An expression in the place of a declaration is a splice. */
function isExpression(tokens: readonly Token[]): boolean {
  const [first, second] = tokens.map(({ text }) => text);
  const isSynonym = first === "pattern" && /^\p{Lu}/u.test(second ?? "") &&
    tokens.some(({ text }) => /^(?:=|<-|←|::|∷)$/.test(text));
  if (KEYWORD.test(first!) || isSynonym || signedNames(tokens).length > 0) return false;
  const decisive = outermost(tokens).find(({ text }) => /^[=|]$/.test(text) || BINDER.test(text));
  return !decisive || BINDER.test(decisive.text);
}

/** The names that a type signature is for, and none for any other declaration. */
function signedNames(tokens: readonly Token[]): string[] {
  const end = tokens.findIndex(({ text }) => text === "::" || text === "∷");
  const names = tokens.slice(0, Math.max(0, end)).map(({ text }) => text).join(" ").split(" , ");
  const isName = (name: string) => /^[\p{Ll}\p{Lo}_]\S*(?: #+)?$|^\( [^\s\w]+ \)$/u.test(name);
  return names.every(isName) ? names : [];
}

/** What a splice in another module could learn by `reify`. */
function outlineOf(declarations: readonly Token[][]): Token[][] {
  const has = (tokens: readonly Token[], word: RegExp) =>
    tokens.some(({ text }) => word.test(text));
  // A signature with a wildcard leaves part of the type to the body.
  const signed = new Set(declarations.filter((each) => !has(each, /^_/)).flatMap(signedNames));
  return declarations.flatMap((tokens) => {
    const first = tokens[0]!.text;
    if (first === "instance" && !has(tokens, /^(?:type|data|newtype)$/)) {
      return [tokens.slice(0, tokens.findIndex(({ text }) => text === "where") + 1 || undefined)];
    }
    const words = outermost(tokens).map(({ text }) => text);
    const patterns = words.slice(1, words.findIndex((word) => word === "=" || word === "|"));
    // In `x <+> y = ...` the first word is not the name that is defined.
    const isEquation = VARIABLE.test(first) && signed.has(first) && !isExpression(tokens) &&
      patterns.every((word) => /^[\p{L}\p{N}_([{"'!~@]/u.test(word)) &&
      signedNames(tokens).length === 0;
    return isEquation ? [] : [tokens];
  });
}

/** Whether the quasi-quote at `index` has what would start a comment or a declaration. */
function mayMislead(source: string, index: number): boolean {
  return /\{-|--|"""|\n\S/.test(source.slice(index, Math.max(index, source.indexOf("|]", index))));
}

function sourceOf(source: string, tokens: readonly Token[]): string {
  const last = tokens.at(-1)!;
  return source.slice(tokens[0]!.index, last.index + last.text.length);
}
