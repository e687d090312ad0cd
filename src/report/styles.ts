/** How text is coloured. The names and the codes (ANSI SGR) are those of Stack's `stack-colors`. */

export const DEFAULT_STYLES = {
  error: "31",
  warning: "33",
  info: "34",
  debug: "32",
  good: "32",
  shell: "35",
  file: "36",
  recommendation: "1;32",
  target: "96",
  secondary: "90",
  highlight: "32",
} as const;

export type Style = keyof typeof DEFAULT_STYLES;

/** Stack's other styles. They colour nothing that Cairn prints. */
const UNUSED_STYLES = ["other-level", "url", "dir", "current", "module", "package-component"];

export const styleNames: readonly string[] = [...Object.keys(DEFAULT_STYLES), ...UNUSED_STYLES];

export type Paint = (style: Style, text: string) => string;

export const plain: Paint = (_style, text) => text;

export function colored(overrides: Partial<Record<Style, string>> = {}): Paint {
  const codes = { ...DEFAULT_STYLES, ...overrides };
  return (style, text) => (codes[style] && text ? `\x1b[${codes[style]}m${text}\x1b[0m` : text);
}

// deno-lint-ignore no-control-regex
const ESCAPE_SEQUENCE = /\x1b\[[\d;]*[mK]|\x1b\]8;[^\x07\x1b]*(?:\x07|\x1b\\)/g;

/** Removes the colours and hyperlinks that compilers put in their messages. */
export function stripStyles(text: string): string {
  return text.replace(ESCAPE_SEQUENCE, "");
}
