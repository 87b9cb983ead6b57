import { isProblem, nameKey, notFound, type Operation, ops, Problem, refused } from "@lacewing/contracts";
import { type ExtensionPage, hookPerson, type PageAnswer, type PageRequest } from "@lacewing/extensions";
import { typedInto } from "../bugs/entry-forms.ts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";
import { localPath } from "../visits/addresses.ts";

async function requestFor(page: Page, own: ExtensionPage): Promise<PageRequest> {
  const { caller, gateway, request } = page;
  if (own.access !== "anyone" || own.group) page.requireSignIn();
  if (own.access === "administrator" && !caller.administrator) throw refused("administratorsOnly");
  const person = caller.id === null ? null : hookPerson(caller, await gateway.directory());
  const { group } = own;
  if (group && !person?.groups.some((name) => nameKey(name) === nameKey(group)))
    throw refused("groupNeeded", { name: group });
  return {
    person,
    query: Object.fromEntries(Object.keys(request.query).map((name) => [name, page.query(name) ?? ""])),
    form: typedInto(page.form),
    call(name, input) {
      const op: Operation | undefined = Object.hasOwn(ops, name) ? ops[name] : undefined;
      if (!op?.http || op.stream) throw new Error(`There is no operation ${name} that a page can call`);
      return page.call(op, input) as never;
    },
  };
}

/** A refusal by an operation that it called is shown as any other. Anything else is the extension's failure. */
async function serve(page: Page, method: "get" | "post"): Promise<void> {
  const extension = page.hooks.having("pages").find(({ name }) => name === page.param("extension"));
  const path = [page.request.params.path ?? []].flat().filter(Boolean).join("/");
  const own = Object.entries(extension?.hooks.pages ?? {}).find(([each]) => each === path)?.[1];
  if (!extension || !own?.[method]) throw notFound("noSuchPage");
  const request = await requestFor(page, own);
  const { answer: outcome } = await page.hooks.soon(extension, "pages", async () => {
    try {
      const answer = (await own[method]?.(request, extension.tools)) as PageAnswer;
      return "redirect" in answer ? answer : { html: await page.renderWhole(answer.template, answer.data ?? {}) };
    } catch (error) {
      if (isProblem(error)) return error;
      throw error;
    }
  });
  if (!outcome) throw new Problem(500, "extensionFailed", { extension: extension.name });
  if (isProblem(outcome)) throw outcome;
  if ("redirect" in outcome) return page.redirect(localPath(outcome.redirect));
  page.sendHtml(outcome.html);
}

export const extensionPages: PageRoute[] = formPage(
  "/extensions/:extension{/*path}",
  (page) => serve(page, "get"),
  (page) => serve(page, "post"),
);
