import { get, type PageRoute } from "../../pages/page-router.ts";
import { accountPages } from "./account-pages.ts";
import { showAudit } from "./audit-page.ts";
import { groupPages } from "./group-pages.ts";

export const peoplePages: PageRoute[] = [...accountPages, ...groupPages, get("/admin/audit", showAudit)];
