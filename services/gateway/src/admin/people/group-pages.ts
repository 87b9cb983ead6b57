import { hasRight } from "@lacewing/access";
import { type GroupView, type InputOf, notFound, ops, type SiteRight, siteRights } from "@lacewing/contracts";
import { personChip } from "../../fields/person-chip.ts";
import { confirmed } from "../../pages/confirm.ts";
import { drawnId, drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, get, type PageRoute } from "../../pages/page-router.ts";
import { requireSection } from "../sections.ts";
import { askToAddMembers, askToDeleteGroup, askToRemoveMember, askToSaveGroup } from "./group-questions.ts";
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
  await showForm(page, await page.call(ops.getGroup, { group: drawnId(page) ?? page.param("id") }));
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

/** A mistyped name refuses the form before anyone is added. */
async function peopleToAdd(page: Page): Promise<string[]> {
  const users = page.form.list("user", /[\s,]/);
  const directory = await page.gateway.directory();
  const unknown = users.find((user) => !directory.findPerson(user) && !directory.person(user));
  if (unknown) throw notFound("noSuchPerson", { field: "user", value: unknown });
  return users;
}

async function saveGroup(page: Page): Promise<void> {
  const { form } = page;
  const current = await page.call(ops.getGroup, { group: drawnId(page) ?? page.param("id") });
  const group = current.id;
  if (form.text("action") === "delete") {
    if (!(await confirmed(page, () => askToDeleteGroup(page, current)))) return;
    await page.call(ops.deleteGroup, { group });
    return page.redirect("/admin/groups", { done: "deleted" });
  }
  if (form.has("remove")) {
    const user = form.text("remove");
    if (!(await confirmed(page, () => askToRemoveMember(page, current, user)))) return;
    await page.call(ops.removeMember, { group, user });
  } else if (form.has("user")) {
    const users = await peopleToAdd(page);
    if (!(await confirmed(page, () => askToAddMembers(page, current, users)))) return;
    for (const user of users) await page.call(ops.addMember, { group, user });
  } else {
    const changes = ownChanges(page, detailsOf(page), current);
    if (!(await confirmed(page, () => askToSaveGroup(page, current, changes)))) return;
    await page.call(ops.updateGroup, { ...changes, group });
  }
  page.redirect(`/admin/groups/${group}`, { done: "saved" });
}

export const groupPages: PageRoute[] = [
  get("/admin/groups", showGroups),
  ...formPage("/admin/groups/new", (page) => showForm(page, null), createGroup),
  ...formPage("/admin/groups/:id", showGroup, saveGroup),
];
