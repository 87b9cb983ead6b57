import type { PageRoute } from "../../pages/page-router.ts";

export const catalogPages: PageRoute[] = [];
