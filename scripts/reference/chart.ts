import { ScriptError } from "../support/error.ts";
/** Draws the README's chart from the first table of the performance page, its only source. */

const COLOURS: Readonly<Record<string, string>> = {
  Cairn: "#1a7f64",
  Stack: "#8c959f",
  cabal: "#c5ccd3",
};

const [LEFT, LONGEST, BAR, GAP, TOP] = [190, 400, 15, 13, 14];

/** Each scenario has its own scale, on which the slowest tool's bar is full. */
export function speedChart(page: string): string {
  const [head = [], , ...rows] = (/^(\|.*\n)+/m.exec(page)?.[0] ?? "").trim().split("\n")
    .map((line) => line.split("|").slice(1, -1).map((cell) => cell.trim()));
  if (!Object.keys(COLOURS).every((tool) => head.includes(tool))) {
    throw new ScriptError("Cannot draw the chart: the first table lacks a tool's column");
  }
  const shapes: string[] = [];
  let y = TOP;
  for (const row of rows) {
    const times = Object.keys(COLOURS).map((tool) => ({ tool, time: row[head.indexOf(tool)]! }))
      .filter(({ time }) => time !== "");
    const slowest = Math.max(...times.map(({ time }) => Number(time)));
    const title = row[0]!.replaceAll("`", "");
    shapes.push(`<text x="${LEFT - 10}" y="${y + 11}" text-anchor="end">${title}</text>`);
    for (const { tool, time } of times) {
      const width = Math.max(1, Math.round(LONGEST * Number(time) / slowest));
      shapes.push(
        `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR - 2}" fill="${COLOURS[tool]}"/>`,
        `<text x="${LEFT + width + 6}" y="${y + 11}">${tool} ${time} s</text>`,
      );
      y += BAR;
    }
    y += GAP;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="700" height="${y}" font-family="sans-serif" font-size="12">`,
    `<rect width="700" height="${y}" fill="white"/>`,
    ...shapes,
    "</svg>\n",
  ].join("\n");
}
