// A site with a year of bugs, and a plain record of what was done to each, from which `oracle.ts` works out reports.
import { serviceNames } from "@lacewing/contracts";
import fc from "fast-check";
import { expect } from "vitest";
import { startSite, writeFiles } from "../harness/index.ts";
import { ok } from "../tracker/tracker.ts";

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

export const productNames = { WEB: "Web shop", APP: "App", SEC: "Security" };
export const dueDates = { "WEB/1.0": "2025-10-31", "APP/1.0": "2025-09-15", "SEC/1.0": "2025-12-01" };

/** Changes of the clocks in Berlin, Santiago (at midnight) and Lord Howe (by half an hour), and ends of months. */
const AWKWARD_DAYS = ["03-30", "04-06", "05-31", "09-07", "10-05", "10-26", "12-31"].map((day) => `2025-${day}`);

const instant = fc
  .tuple(fc.constantFrom(...AWKWARD_DAYS), fc.integer({ min: -96, max: 96 }))
  .map(([day, quarters]) => Date.parse(day) + quarters * 15 * MINUTE_MS);

const plan = fc.record({
  product: fc.constantFrom("WEB", "WEB", "APP", "SEC"),
  component: fc.constantFrom("Cart", "Search"),
  milestone: fc.constantFrom("1.0", "1.0", "2.0", null),
  priority: fc.constantFrom("P1", "P2", "P3"),
  resolution: fc.constantFrom("FIXED", "FIXED", "WONTFIX"),
  // Its filing, and then by turns a closing and a reopening.
  times: fc.uniqueArray(instant, { minLength: 1, maxLength: 5 }).map((times) => times.toSorted((a, b) => a - b)),
});

function plannedBugs() {
  const plans = fc.sample(plan, { seed: 17, numRuns: 70, unbiased: true });
  const usual = { ...plans[0], product: "WEB", milestone: "1.0", resolution: "FIXED" };
  const at = (...texts) => texts.map((text) => Date.parse(text));
  plans.push(
    // The only two of July, and the last half hour before Santiago's clocks skip midnight.
    { ...usual, times: at("2025-07-10T12:00Z", "2025-07-12T12:00Z") },
    { ...usual, times: at("2025-07-10T12:00Z", "2025-07-20T12:00Z") },
    { ...usual, times: at("2025-09-07T03:30Z") },
    ...[3, 20, 60, 200].map((days) => ({ ...usual, times: [Date.now() - days * DAY_MS] })),
  );
  return plans.map((each, place) => ({ ...each, id: place + 1, private: false }));
}

function exported({ id, product, component, milestone, priority, resolution, times }) {
  const written = times.map((time) => new Date(time).toISOString());
  const isClosed = times.length % 2 === 0;
  const history = written.slice(1).map((when, place) => {
    const [removed, added] = place % 2 === 0 ? ["CONFIRMED", "RESOLVED"] : ["RESOLVED", "CONFIRMED"];
    return { when, who: "old@example.test", changes: [{ field_name: "status", removed, added }] };
  });
  return {
    id,
    summary: `Old ${id}`,
    product: productNames[product],
    component,
    target_milestone: milestone ?? "---",
    priority,
    status: isClosed ? "RESOLVED" : "CONFIRMED",
    resolution: isClosed ? resolution : "",
    creator: "old@example.test",
    creation_time: written[0],
    last_change_time: written.at(-1),
    groups: [],
    history,
  };
}

/** Moves, hides, closes and reopens some of the bugs today. */
async function editToday(admin, bugs) {
  for (const bug of bugs.slice(0, 30)) {
    const isClosed = bug.times.length % 2 === 0;
    const edits = [
      { product: bug.product === "APP" ? "WEB" : "APP", component: "Cart", milestone: "1.0" },
      { milestone: bug.milestone === "2.0" ? "1.0" : "2.0" },
      { private: true },
      isClosed ? { status: "CONFIRMED" } : { status: "RESOLVED", resolution: bug.resolution },
      { product: "SEC", component: "Search", milestone: "1.0" },
    ];
    const edit = edits[bug.id % edits.length];
    const { updatedAt } = await ok(admin.patch(`/bugs/${bug.id}`, edit));
    if (edit.status) bug.times.push(Date.parse(updatedAt));
    else Object.assign(bug, edit);
  }
}

/** A reader has `person`, `zone` and the `bugs` that they may see. */
export async function startWithHistory(zones) {
  const site = await startSite({ services: serviceNames });
  const { admin } = site;
  await ok(admin.post("/groups", { name: "staff" }));
  await ok(admin.put("/groups/staff/members/admin"));
  for (const [key, name] of Object.entries(productNames)) {
    await ok(admin.post("/products", { key, name, ...(key === "SEC" && { visibility: "groups", groups: ["staff"] }) }));
    for (const name of ["Cart", "Search"]) await ok(admin.post("/fields/component/values", { product: key, name }));
    await ok(admin.post("/fields/milestone/values", { product: key, name: "1.0", date: dueDates[`${key}/1.0`] }));
    await ok(admin.post("/fields/milestone/values", { product: key, name: "2.0" }));
  }
  const bugs = plannedBugs();
  writeFiles(site.home, { "old.json": JSON.stringify({ bugs: bugs.map(exported) }) });
  expect(await site.cli(["import", "old.json"])).toMatchObject({ code: 0 });
  await editToday(admin, bugs);

  const readers = [];
  for (const [place, zone] of zones.entries()) {
    const isStaff = place % 2 === 0;
    const person = await site.person(`reader${place}`, isStaff ? "developer" : "customer");
    if (isStaff) await ok(admin.put(`/groups/staff/members/reader${place}`));
    await ok(person.patch("/me", { timeZone: zone }));
    readers.push({ person, zone, bugs: bugs.filter((bug) => isStaff || (bug.product !== "SEC" && !bug.private)) });
  }
  return { site, readers };
}
