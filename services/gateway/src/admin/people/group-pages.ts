import { hasRight } from "@lacewing/access";
import { type GroupView, type InputOf, ops, type SiteRight, siteRights } from "@lacewing/contracts";
import { personChip } from "../../fields/person-chip.ts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, get, type PageRoute } from "../../pages/page-router.ts";
import { requireSection } from "../sections.ts";
import { roleChoices, sentRoles } from "./role-inputs.ts";

async function showGroups(page: Page): Promise<void> {
  await page.render("admin/groups/list", { groups: (await page.call(ops.listGroups, {})).items });
}

async function showForm(page: Page, group: GroupView | null): Promise<void> {
  requireSection(page, "groups");
  const members = group && (await page.call(ops.listMembers, { group: group.id, cursor: page.query("cursor") }));
  await page.render("admin/groups/edit", {
    group,
    carried: drawnWith(page, group),
    members: members?.items.map((member) => ({ id: member.id, chip: personChip(member) })) ?? [],
    next: members?.next ? page.url(page.request.path, { cursor: members.next }) : null,
    roles: await roleChoices(page, group?.productRoles),
    rights: siteRights.filter((right) => hasRight(page.caller, right)),
  });
}

async function showGroup(page: Page): Promise<void> {
  await showForm(page, await page.call(ops.getGroup, { group: page.param("id") }));
}

function detailsOf(page: Page): InputOf<typeof ops.createGroup> {
  const { form } = page;
  return {
    ...sentRoles(page),
    name: form.text("name"),
    description: form.text("description"),
    rights: form.all("rights") as SiteRight[],
    componentProducts: form.all("componentProducts"),
  };
}

async function createGroup(page: Page): Promise<void> {
  const { id } = await page.call(ops.createGroup, detailsOf(page));
  page.redirect(`/admin/groups/${id}`, { done: "created" });
}

async function saveGroup(page: Page): Promise<void> {
  const { form } = page;
  const group = page.param("id");
  if (form.text("action") === "delete") {
    await page.call(ops.deleteGroup, { group });
    return page.redirect("/admin/groups", { done: "deleted" });
  }
  if (form.has("remove")) await page.call(ops.removeMember, { group, user: form.text("remove") });
  else if (form.has("user"))
    for (const user of form.list("user", /[\s,]/)) await page.call(ops.addMember, { group, user });
  else
    await page.call(ops.updateGroup, {
      ...ownChanges(page, detailsOf(page), await page.call(ops.getGroup, { group })),
      group,
    });
  page.redirect(page.request.path, { done: "saved" });
}

export const groupPages: PageRoute[] = [
  get("/admin/groups", showGroups),
  ...formPage("/admin/groups/new", (page) => showForm(page, null), createGroup),
  ...formPage("/admin/groups/:id", showGroup, saveGroup),
];
