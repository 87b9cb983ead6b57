import { serviceNames } from "@lacewing/contracts";
import { readStatuses } from "@lacewing/service";
import type { Page } from "../pages/page.ts";
import { requireSection } from "./sections.ts";

export async function showStatus(page: Page): Promise<void> {
  requireSection(page, "status");
  // Asked directly, so that it also shows that auth is down.
  const all = await readStatuses(page.gateway.bus);
  const services = serviceNames.map((name) => {
    const instances = all.filter(({ service }) => service === name);
    // Its instances share one database and one queue, so each says the same of them.
    const readings = new Map(
      instances.flatMap((each) => each.readings).map((reading) => [reading.name + reading.of, reading]),
    );
    return {
      name,
      instances: instances.map(({ readings: _, ...instance }) => instance),
      readings: [...readings.values()],
    };
  });
  const { maxRequests, rateLimit } = page.gateway.settings;
  await page.render("admin/status", { services, requestLimits: { atOnce: maxRequests, perMinute: rateLimit || null } });
}
