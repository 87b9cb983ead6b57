import { defineExtension } from "@lacewing/extensions";

const keyOf = (product: string): string => `manager/${product}`;

export default defineExtension({
  description: "Gives each product a project manager, whom its new bugs name",
  fields: [{ name: "project_manager", label: "Project manager", type: "person" }],

  async newBugDefaults({ product }, { storage }) {
    return { project_manager: (await storage.get<string>(keyOf(product))) ?? null };
  },

  pages: {
    projects: {
      group: "projman_admins",

      async get({ call }, { storage }) {
        const { items } = await call("listProducts", {});
        const projects = items.map(async ({ key, name }) => ({ key, name, manager: await storage.get(keyOf(key)) }));
        return { template: "projman/projects", data: { projects: await Promise.all(projects) } };
      },

      async post({ call, form }, { storage }) {
        const { key } = await call("getProduct", { product: form.form ?? "" });
        const login = form.manager?.trim() ?? "";
        const { items } = await call("suggestPeople", { q: login, limit: 1_000 });
        if (login && !items.some((person) => person.login === login)) {
          return { redirect: "/extensions/projman/projects?done=projman.noSuchPerson" };
        }
        await (login ? storage.set(keyOf(key), login) : storage.delete(keyOf(key)));
        return { redirect: "/extensions/projman/projects?done=saved" };
      },
    },
  },

  samples: { "projman/projects": { projects: [{ key: "WEB", name: "Web shop", manager: "sam" }] } },
});
