import { expect } from "vitest";
import { startSite } from "../harness/index.ts";

/** The body of an answer that must be a success. */
export async function ok(request) {
  const { status, body } = await request;
  expect(status, JSON.stringify(body)).toBeLessThan(300);
  return body;
}

/** The problem in an answer that must have this status and code. */
export async function failure(request, status, code) {
  const answer = await request;
  expect({ status: answer.status, code: answer.body.code }, JSON.stringify(answer.body)).toEqual({ status, code });
  expect(answer.body.detail).not.toMatch(/^error\./);
  return answer.body;
}

/** A site with the product WEB and one person in each role. Without mail and reports, unless `services` has them. */
export async function startTracker(options = {}) {
  const site = await startSite({ services: ["auth", "bugs", "gateway"], ...options });
  await ok(site.admin.post("/products", { key: "WEB", name: "Web shop" }));
  const [guest, customer, other, developer, manager] = await Promise.all([
    site.person("gus", "guest"),
    site.person("pat", "customer", { name: "Pat Example" }),
    site.person("olive", "customer"),
    site.person("sam", "developer", { name: "Sam Sample" }),
    site.person("mia", "manager"),
  ]);
  const file = (person, given = {}) => ok(person.post("/bugs", { product: "WEB", summary: "It is broken", ...given }));
  return { site, admin: site.admin, guest, customer, other, developer, manager, file };
}
