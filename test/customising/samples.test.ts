import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { product } from "@lacewing/service";
import { createTemplates, fileNameOf } from "@lacewing/templating";
import { beforeAll, expect, test, vi } from "vitest";
import { readSamples, renderSamples } from "../../deploy/cli/src/customising/render-samples.ts";
import { Page } from "../../services/gateway/src/pages/page.ts";
import { viewGlobals } from "../../services/gateway/src/pages/view-globals.ts";
import { cookieClient } from "../forms/cookie-client.ts";
import { temporaryFolder } from "../harness/index.ts";
import { templates } from "../project/sources.ts";
import { furnishSite } from "../tracker/furnished-site.ts";
import { pageAddresses } from "../tracker/routes.ts";
import { ok } from "../tracker/tracker.ts";

const live = { globals: undefined, pages: new Map() };
const short = (_name, value) => (Array.isArray(value) ? value.slice(0, 12) : value);

/** Keeps the variables of every page of a site that has something on each. */
beforeAll(async () => {
  const { site, admin, developer, values, invitation } = await furnishSite();
  const render = Page.prototype.renderPart;
  vi.spyOn(Page.prototype, "renderPart").mockImplementation(async function (template, data) {
    const text = JSON.stringify(data, short).replaceAll(site.url, "https://bugs.example.com");
    live.globals ??= { ...JSON.parse(JSON.stringify(await viewGlobals(this))), baseUrl: "https://bugs.example.com" };
    const shown = this.problem && { problem: { text: "It cannot be done.", field: null } };
    // Of a page that has several states, the fullest.
    if (text.length > (live.pages.get(fileNameOf(template))?.text.length ?? -1))
      live.pages.set(fileNameOf(template), { text, shown });
    return render.call(this, template, data);
  });
  const formats = ["/bugs?format=complex", "/bugs?ctype=csv", "/bugs/1?ctype=json", "/bugs/new?product=WEB"];
  for (const path of [...pageAddresses(values), ...formats, "/bugs/bulk?bug=WEB-1", "/unsubscribe?bug=1"])
    await admin.page(path);
  for (const path of ["/login", "/forgot-password", invitation]) await site.api().page(path);
  await ok(developer.patch("/bugs/1", { priority: "P2" }));
  await admin.submit("/bugs/WEB-1", { revision: "2", priority: "P5", comment: "Mine" });
  await admin.submit("/bugs/new", { product: "WEB", summary: "Checkout is slow", description: "Since Monday" });
  await admin.submit("/bugs/bulk", { bug: "WEB-1", comment: "Later" });
  await admin.submit("/bugs/new", { product: "WEB", summary: "Checkout is slow", action: "otherProduct" });
  await admin.submit("/admin/rules/reporter-planning", { formId: "one", action: "delete" });
  const signedOut = cookieClient(site.url);
  await signedOut.send("/bugs/WEB-1", { formId: "two.person", comment: "Mine" });
  const carried = { unsent: "/bugs/WEB-1", "unsent.comment": "Mine", login: admin.login, password: admin.password };
  await signedOut.send("/login", { ...(await signedOut.inputsOf("/login")), ...carried });
  await admin.submit("/similar-bugs", { summary: "Checkout" });
  await admin.submit("/preview", { text: "*One*" });

  if (process.env.RECORD_SAMPLES) {
    const pages = [...live.pages]
      .sort()
      .map(([template, { text, shown }]) => JSON.stringify({ template, data: { ...JSON.parse(text), ...shown } }));
    writeFileSync(
      join(product.root, "templates/samples.json"),
      `{"globals":${JSON.stringify(live.globals)},"pages":[\n${pages.join(",\n")}\n]}\n`,
    );
  }
});

test("the samples of `lacewing check` have the variables of the real pages (RECORD_SAMPLES=1 renews them)", () => {
  const { globals, pages } = readSamples();
  const names = (data) =>
    Object.keys(data)
      .filter((name) => name !== "problem")
      .sort();
  expect(names(globals)).toEqual(names(live.globals));
  expect(Object.fromEntries(pages.map(({ template, data }) => [template, names(data)]))).toEqual(
    Object.fromEntries([...live.pages].map(([template, { text }]) => [template, names(JSON.parse(text))])),
  );
});

test("the shipped templates render on the samples, which reach nearly all of them", () => {
  const all = createTemplates({ home: temporaryFolder() }, expect.unreachable);
  const rendered = new Map();
  renderSamples(all, all.pathFor("en"), [], rendered);
  expect([...rendered.values()].flatMap(({ error }) => error?.message ?? [])).toEqual([]);
  expect(rendered.size / templates.length).toBeGreaterThan(0.9);
});
