import { type Dependency, ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";

function nested(display: Display, rows: Dependency[]): ViewData[] {
  const top: ViewData[] = [];
  const levels = [top];
  for (const row of rows) {
    const children: ViewData[] = [];
    const status = row.resolution ? `${row.status} · ${row.resolution}` : row.status;
    levels[row.depth - 1]?.push({ bug: display.bug(row), status, repeated: row.repeated, children });
    levels[row.depth] = children;
  }
  return top;
}

export async function showDependencies(page: Page): Promise<void> {
  const [{ bug, dependsOn, blocks, complete }, display] = await Promise.all([
    page.call(ops.getDependencies, { bug: page.param("bug") }),
    Display.of(page),
  ]);
  const trees = { dependsOn: nested(display, dependsOn), blocks: nested(display, blocks) };
  await page.render("bug/dependencies", { bug, complete, ...trees });
}
