import type { PageRoute } from "../pages/page-router.ts";

export const reportPages: PageRoute[] = [];
