import { isProblem, notFound, runtimeOperations, storingServices } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute, post } from "../pages/page-router.ts";

async function showParked(page: Page): Promise<void> {
  const services = await Promise.all(
    storingServices.map(async (name) => {
      try {
        return { name, parked: (await page.call(runtimeOperations(name).listParkedEvents, {})).items };
      } catch (error) {
        if (isProblem(error, 503)) return { name, parked: null };
        throw error;
      }
    }),
  );
  await page.render("admin/events", { services });
}

async function retry(page: Page): Promise<void> {
  const service = storingServices.find((name) => name === page.param("service"));
  if (!service) throw notFound("noSuchPage");
  await page.call(runtimeOperations(service).retryParkedEvent, { id: page.param("id") });
  page.redirect("/admin/events", { done: "retried" });
}

export const parkedEventPages: PageRoute[] = [
  get("/admin/events", showParked),
  post("/admin/events/:service/:id/retry", retry, showParked),
];
