import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { openBrowser, signIn } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

let site, admin, page;
beforeAll(async () => {
  ({ site, admin } = await startTracker({ services: serviceNames }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  for (const name of ["staff", "partners"]) await ok(admin.post("/groups", { name }));
  page = await (await openBrowser()).newPage();
  await signIn(page, site, admin);
});

async function save(input) {
  const form = page.locator("main form", { has: page.locator(`[name="${input}"]:visible`) }).first();
  await Promise.all([page.waitForEvent("load"), form.locator("button.primary").first().click()]);
}

/** Each makes a thing, and gives its page, its address in the API, what someone takes away meanwhile, and a text input. */
const forms = {
  async product() {
    return [
      "/admin/products/WEB",
      "/products/WEB",
      { visibility: "groups", groups: ["staff"], readOnly: true },
      "description",
    ];
  },
  async person() {
    const { id } = await site.person("leaver", "developer", { productRoles: { APP: "manager" }, administrator: true });
    const taken = { role: "guest", productRoles: {}, administrator: false, disabled: true };
    return [`/admin/people/${id}`, `/users/${id}`, taken, "name"];
  },
  async group() {
    const { id } = await ok(
      admin.post("/groups", { name: "hired", role: "developer", rights: ["people"], componentProducts: ["APP"] }),
    );
    return [
      `/admin/groups/${id}`,
      `/groups/${id}`,
      { role: "guest", rights: [], componentProducts: [] },
      "description",
    ];
  },
  async field() {
    await ok(admin.post("/fields", { name: "price", type: "text", products: ["WEB", "APP"] }));
    return ["/admin/fields/price", "/fields/price", { products: ["WEB"], required: true }, "label"];
  },
  async component() {
    const given = { product: "APP", name: "Pay", defaultAssignee: "pat", defaultCc: ["olive"] };
    const { id } = await ok(admin.post("/fields/component/values", given));
    return [
      `/admin/values/${id}`,
      `/fields/component/values/${id}`,
      { defaultAssignee: null, defaultCc: [] },
      "description",
    ];
  },
  async rule() {
    const { id } = await ok(
      admin.post("/rules", { name: "Edit", effect: "allow", fields: ["priority"], to: ["P1", ""] }),
    );
    return [`/admin/rules/${id}`, `/rules/${id}`, { effect: "deny", groups: ["partners"] }, "name"];
  },
  async webhook() {
    const { id } = await ok(admin.post("/webhooks", { url: `${site.url}/hook`, q: "is:open" }));
    return [`/admin/integrations/${id}`, `/webhooks/${id}`, { q: "is:public", active: false }, "name"];
  },
};

test.each(Object.keys(forms))("an old form of a %s gives back nothing that was taken away meanwhile", async (kind) => {
  const [address, path, taken, input] = await forms[kind]();
  await page.goto(site.url + address);
  const meanwhile = await ok(admin.patch(path, taken));
  await page.locator(`main [name="${input}"]:visible`).first().fill("Reworded");
  await save(input);
  expect(await ok(admin.patch(path, {}))).toEqual({ ...meanwhile, [input]: "Reworded" });
});

test("of a list or of roles, an old form changes only the items that its sender changed", async () => {
  const given = { name: "mixed", rights: ["people", "keywords"], productRoles: { WEB: "manager" } };
  const { id } = await ok(admin.post("/groups", given));
  await page.goto(`${site.url}/admin/groups/${id}`);
  await ok(admin.patch(`/groups/${id}`, { rights: ["keywords"], productRoles: {} }));
  await page.check("[name=rights][value=groups]");
  await page.uncheck("[name=rights][value=keywords]");
  await page.selectOption('[name="productRoles.APP"]', "developer");
  await save("description");
  const { rights, productRoles } = await ok(admin.get(`/groups/${id}`));
  expect({ rights, productRoles }).toEqual({ rights: ["groups"], productRoles: { APP: "developer" } });
});
