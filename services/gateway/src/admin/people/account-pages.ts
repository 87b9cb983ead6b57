import { ops, type UserView } from "@lacewing/contracts";
import { personChip } from "../../fields/person-chip.ts";
import { mailNotice } from "../../mail/mail-notice.ts";
import { confirmed } from "../../pages/confirm.ts";
import { drawnId, drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, get, type PageRoute } from "../../pages/page-router.ts";
import { requireSection } from "../sections.ts";
import { askToSavePerson } from "./person-questions.ts";
import { roleChoices, sentRoles } from "./role-inputs.ts";

/** The API's `invited` also holds those who were sent nothing, and are expected through another system. */
function shownStateOf({ state, wasInvited }: UserView): string {
  return state === "invited" && !wasInvited ? "expected" : state;
}

async function showPeople(page: Page): Promise<void> {
  const q = page.query("q") ?? "";
  const { items, next, total } = await page.call(ops.listUsers, { q, cursor: page.query("cursor") });
  await page.render("admin/people/list", {
    people: items.map((person) => ({ ...person, chip: personChip(person), shownState: shownStateOf(person) })),
    total,
    next: next && page.url("/admin/people", { q, cursor: next }),
  });
}

async function showForm(page: Page, person: UserView | null): Promise<void> {
  requireSection(page, "people");
  const roles = await roleChoices(page, person?.productRoles);
  const carried = drawnWith(page, person && { ...person, disabled: person.state === "disabled" });
  const shown = person && { ...person, shownState: shownStateOf(person) };
  await page.render("admin/people/edit", { person: shown, roles, canAppoint: page.caller.administrator, carried });
}

async function showPerson(page: Page): Promise<void> {
  await showForm(page, await page.call(ops.getUser, { user: drawnId(page) ?? page.param("id") }));
}

function accountOf(page: Page) {
  const { form } = page;
  const password = form.text("password") || undefined;
  return {
    ...sentRoles(page),
    login: form.text("login"),
    name: form.optional("name"),
    password,
    administrator: form.has("administrator"),
  };
}

async function createPerson(page: Page): Promise<void> {
  const invite = !page.form.has("signsInOutside");
  const { state } = await page.call(ops.createUser, { ...accountOf(page), email: page.form.text("email"), invite });
  page.redirect("/admin/people", {
    done: state === "invited" && invite ? await mailNotice(page, "invited") : "created",
  });
}

async function savePerson(page: Page): Promise<void> {
  const { form } = page;
  const user = drawnId(page) ?? page.param("id");
  const sent = { ...accountOf(page), email: form.optional("email"), disabled: form.has("disabled") };
  const person = await page.call(ops.getUser, { user });
  const changes = ownChanges(page, sent, person);
  if (!(await confirmed(page, () => askToSavePerson(page, person, changes)))) return;
  const saved = await page.call(ops.updateUser, { ...changes, user });
  const { id } = saved;
  if (saved.email !== person.email && shownStateOf(saved) === "invited") {
    return page.redirect(`/admin/people/${id}`, { done: await mailNotice(page, "invitedAtNewAddress") });
  }
  const inviting = form.text("action") === "invite";
  if (inviting) await page.call(ops.inviteUser, { user: id });
  page.redirect(`/admin/people/${id}`, { done: inviting ? await mailNotice(page, "invited") : "saved" });
}

export const accountPages: PageRoute[] = [
  get("/admin/people", showPeople),
  ...formPage("/admin/people/new", (page) => showForm(page, null), createPerson),
  ...formPage("/admin/people/:id", showPerson, savePerson),
];
