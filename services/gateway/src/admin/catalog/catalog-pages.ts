import type { PageRoute } from "../../pages/page-router.ts";
import { fieldPages } from "./field-pages.ts";
import { productPages } from "./product-pages.ts";
import { rulePages } from "./rule-pages.ts";
import { valuePages } from "./value-page.ts";
import { workflowPages } from "./workflow-page.ts";

export const catalogPages: PageRoute[] = [
  ...productPages,
  ...fieldPages,
  ...valuePages,
  ...workflowPages,
  ...rulePages,
];
