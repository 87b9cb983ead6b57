import { adminPages } from "../admin/admin-pages.ts";
import { showApi } from "../api/api-page.ts";
import { bugPages } from "../bugs/bug-pages.ts";
import { oldLinkPages } from "../bugzilla/old-links.ts";
import { extensionPages } from "../extensions/extension-pages.ts";
import { listPages } from "../lists/list-pages.ts";
import { mailPages } from "../mail/mail-pages.ts";
import { showMilestones } from "../milestones/milestones-page.ts";
import { reportPages } from "../reports/report-pages.ts";
import { sessionPages } from "../sessions/session-pages.ts";
import { settingsPages } from "../settings/settings-pages.ts";
import { get, type PageRoute } from "./page-router.ts";

/** The first route that fits is taken, so `/bugs/:bug` comes after the other pages under `/bugs`. */
export const allPages: PageRoute[] = [
  ...sessionPages,
  ...listPages,
  ...bugPages,
  get("/milestones", showMilestones),
  ...settingsPages,
  ...mailPages,
  ...reportPages,
  ...adminPages,
  ...extensionPages,
  get("/api-docs", showApi),
  ...oldLinkPages,
];
