const GENERATED =
  "<!-- Written by `deno task docs` from the tables in src/project/config and src/cli. Do not edit. -->";

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

export function code(text: string | undefined): string {
  return text ? `\`${text}\`` : "";
}

export function page(...blocks: string[]): string {
  return `${[GENERATED, ...blocks].join("\n\n")}\n`;
}
