import { BaseSequencer } from "vitest/node";

const longest = [
  "operating/packages",
  "forms/refusals",
  "forms/old-forms",
  "browser/accessibility",
  "sign-in/keycloak",
  "operating/faults",
  "import/sources",
  "start/recovery",
  "browser/main-job",
  "operating/cluster",
];

function rankOf({ moduleId }) {
  const index = longest.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
  return index < 0 ? longest.length : index;
}

/** A fresh clone has no timings to go by, and a long file that begins last leaves the other workers idle. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
