import { ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute, post } from "../pages/page-router.ts";

// Each claims to be those after it as well.
const browsers = { "Edg/": "Edge", "Firefox/": "Firefox", "Chrome/": "Chrome", "Safari/": "Safari" };
const systems = {
  Android: "Android",
  iPhone: "iOS",
  iPad: "iOS",
  Windows: "Windows",
  Macintosh: "macOS",
  Linux: "Linux",
};

function clientOf(userAgent: string): string {
  const among = (names: Record<string, string>) =>
    Object.entries(names).find(([mark]) => userAgent.includes(mark))?.[1];
  return [among(browsers) ?? userAgent.split(" ")[0]?.slice(0, 40), among(systems)].filter(Boolean).join(" · ");
}

async function showSessions(page: Page): Promise<void> {
  const { items } = await page.call(ops.listSessions, { limit: 1_000 });
  const sessions = items.map(({ userAgent, ...session }) => ({ ...session, client: clientOf(userAgent) }));
  await page.render("settings/sessions", { sessions });
}

async function revokeSession(page: Page): Promise<void> {
  await page.call(ops.revokeSession, { id: page.param("id") });
  page.redirect("/settings/sessions", { done: "sessionEnded" });
}

export const ownSessionPages: PageRoute[] = [
  get("/settings/sessions", showSessions),
  post("/settings/sessions/:id/revoke", revokeSession, showSessions),
];
