import type { Report } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";

const [WIDTH, HEIGHT] = [880, 260];
const MOST_BARS = 30;
const MOST_LABELS = 8;

const rounded = (value: number): number => Math.round(value * 10) / 10;

/** From 0, in steps of 1, 2 or 5 times a power of ten, to at least `most`. */
function ticksUpTo(most: number): number[] {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(Math.max(1, most) / 4)));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => most / each <= 5) ?? power;
  return Array.from({ length: Math.max(1, Math.ceil(most / step)) + 1 }, (_, index) => index * step);
}

function linesOf(rows: Report["rows"], series: string[]): ViewData {
  const ticks = ticksUpTo(Math.max(0, ...rows.flatMap(({ cells }) => cells.map(({ value }) => value ?? 0))));
  const xOf = (index: number): number => rounded(rows.length > 1 ? (WIDTH * index) / (rows.length - 1) : WIDTH / 2);
  const yOf = (value: number): number => rounded(HEIGHT * (1 - value / (ticks.at(-1) ?? 1)));
  const every = Math.ceil(rows.length / MOST_LABELS);
  return {
    ...{ width: WIDTH, height: HEIGHT },
    ticks: ticks.map((value) => ({ value, y: yOf(value) })),
    labels: rows.flatMap(({ label }, index) => (index % every === 0 ? { label, x: xOf(index) } : [])),
    series: series.map((_, place) =>
      rows.flatMap(({ label, cells }, index) => {
        const value = cells[place]?.value ?? null;
        return value === null ? [] : { label, value, x: xOf(index), y: yOf(value) };
      }),
    ),
  };
}

/** Widths are in percent of the longest bar. */
function barsOf(rows: Report["rows"]): ViewData[] {
  const sumOf = ({ cells }: Report["rows"][number]): number => cells.reduce((sum, { value }) => sum + (value ?? 0), 0);
  const longest = rows.toSorted((a, b) => sumOf(b) - sumOf(a)).slice(0, MOST_BARS);
  const scale = 100 / Math.max(1, ...longest.map(sumOf));
  return rows
    .filter((row) => longest.includes(row))
    .map(({ label, cells }) => {
      let end = 0;
      const parts = cells.map(({ value }) => {
        const [x, width] = [end, (value ?? 0) * scale];
        end += width;
        return { value, x: x.toFixed(2), width: width.toFixed(2) };
      });
      return { label, parts };
    });
}

/** The view data of `reports/chart`: the table without its totals, as bars or as lines over time. */
export function chartOf({ kind, columns, rows, totals }: Report): ViewData {
  const series = totals.column ? columns.slice(0, -1) : columns;
  const drawn = (totals.row ? rows.slice(0, -1) : rows).map(({ label, cells }) => ({
    label,
    cells: cells.slice(0, series.length),
  }));
  const isCounts = kind === "counts" || kind === "age";
  return { series, bars: isCounts ? barsOf(drawn) : null, lines: isCounts ? null : linesOf(drawn, series) };
}
