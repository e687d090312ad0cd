/** A timeline as one HTML page, with no script and nothing to fetch. */

import { countOf } from "../../platform/text/wording.ts";
import { formatStep } from "../format.ts";
import { durationOf, type TimedStep, type Timeline } from "./timeline.ts";

const WORKERS = [8, 64];

const STYLE = `
:root { color-scheme: light dark; font: 14px/1.5 system-ui, sans-serif }
body { margin: 2rem auto; padding: 0 1rem; max-width: 80rem }
table { border-collapse: collapse; width: 100% }
th, td { padding: .15rem .75rem .15rem 0; text-align: left; white-space: nowrap }
thead th { border-bottom: 1px solid #8888 }
tbody tr:hover { background: #8882 }
.time { text-align: right; font-variant-numeric: tabular-nums }
.track { position: relative; width: 100%; min-width: 20rem; padding: 0 }
td.track { background: linear-gradient(90deg, #8884 1px, #0000 0) 0 / var(--tick) }
.tick { position: absolute; bottom: .15rem; font-weight: normal }
.bar { position: absolute; top: 20%; height: 60%; min-width: 2px; background: #7b9cc0 }
.critical { font-weight: 600 }
.critical .bar { background: #e08a1e }
.failure .bar { background: #d33 }
.cancelled .bar { opacity: .4 }`;

export function timingsPage(timeline: Timeline, project: string, jobs: number): string {
  const { steps, elapsed } = timeline;
  const title = `Build timings of ${escapeHtml(project)}`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${title}</title>
<style>${STYLE}
</style>
<h1>${title}</h1>
<p>${countOf(steps.length, "step")} in ${seconds(elapsed)}, with ${countOf(jobs, "job")}.</p>
${steps.length > 0 ? chart(steps, timeline.criticalPath(), elapsed) + estimates(timeline) : ""}
</html>
`;
}

function estimates(timeline: Timeline): string {
  const times = WORKERS.map((count) => `${seconds(timeline.replay(count))} with ${count}`);
  return `
<p>Replayed with more <b>workers</b>, the same steps would take ${times.join(" and ")}.
That leaves out the time to send files.</p>`;
}

function chart(steps: readonly TimedStep[], path: readonly TimedStep[], elapsed: number): string {
  const sum = (some: readonly TimedStep[]) =>
    seconds(some.reduce((total, each) => total + durationOf(each), 0));
  const share = (milliseconds: number) => `${(100 * milliseconds / elapsed).toFixed(2)}%`;
  const interval = tickInterval(elapsed);
  // The last label needs room to its right.
  const ticks = Array.from({ length: Math.ceil(.96 * elapsed / interval) }, (_, n) => n * interval)
    .map((time) => `<span class="tick" style="left: ${share(time)}">${time / 1000} s</span>`);
  const rows = steps.map((timed) => {
    const { step, reason, outcome, start } = timed;
    const kind = path.includes(timed) ? `${outcome} critical` : outcome;
    const name = formatStep(step) + (outcome === "success" ? "" : ` (${outcome})`);
    const position = `left: ${share(start)}; width: ${share(durationOf(timed))}`;
    return `<tr class="${kind}" title="${escapeHtml(formatStep(step, reason))}">` +
      `<td>${escapeHtml(name)}<td class="time">${seconds(durationOf(timed))}` +
      `<td class="track"><div class="bar" style="${position}"></div>`;
  });
  return `<p>The steps add up to ${sum(steps)}. The <b>critical path</b>, in bold and orange, is
the longest chain of steps that need each other: ${countOf(path.length, "step")} and ${sum(path)}.
Point at a step to see why it ran.</p>
<table style="--tick: ${share(interval)}">
<thead><tr><th>Step<th class="time">Time<th class="track">${ticks.join("")}
<tbody>
${rows.join("\n")}
</table>`;
}

/** A round number of milliseconds that divides the axis into ten parts at most. */
function tickInterval(elapsed: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(elapsed / 10, 1)));
  return power * ([1, 2, 5].find((factor) => power * factor * 10 >= elapsed) ?? 10);
}

function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(2)} s`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
