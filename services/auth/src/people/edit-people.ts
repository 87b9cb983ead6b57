import { type Caller, ops, type RequestOf, type UserView } from "@lacewing/contracts";
import { type Call, type Handler, handle } from "@lacewing/service";
import { checkHolds } from "../groups/delegation.ts";
import { productRolesById } from "../groups/product-roles.ts";
import { standingOf } from "../groups/standing.ts";
import { invite } from "../links/invitations.ts";
import { hasOpenInvitation } from "../links/visitors-requests.ts";
import type { Needs } from "../needs.ts";
import { checkKeyMayEdit, checkKeyMayGrant } from "../sessions/key-limits.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { getPerson, newPerson, type Person } from "./person-model.ts";
import { presentPerson } from "./present-person.ts";
import { storePerson } from "./store-person.ts";

async function createUser(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.createUser>,
  { credential }: Call,
): Promise<UserView> {
  const { password, invite: byMail, productRoles = {}, administrator = false, ...given } = input;
  const person = newPerson({
    ...given,
    administrator,
    productRoles: await productRolesById(needs, productRoles),
    state: password ? "active" : "invited",
    passwordHash: password ? await hashPassword(password) : null,
  });
  const standing = await standingOf(needs.db, person);
  checkHolds(caller, standing);
  await checkKeyMayGrant(needs.db, credential, standing);
  const created = await needs.transact(async (transaction) => {
    await storePerson(needs.db, transaction, caller.id, null, person);
    return !password && byMail ? invite(needs.db, transaction, caller, person) : person;
  });
  return presentPerson(needs, created);
}

function stateAfter(person: Person, disabled: boolean | undefined): Person["state"] {
  const wasDisabled: boolean = person.state === "disabled";
  if (disabled ?? wasDisabled) return "disabled";
  if (person.passwordHash || person.signsInOutside) return "active";
  if (!wasDisabled) return person.state;
  return person.foreign ? "imported" : "invited";
}

async function updateUser(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.updateUser>,
  { credential }: Call,
): Promise<UserView> {
  const { db } = needs;
  const { user, password, productRoles, disabled, ...given } = input;
  const changes = {
    ...given,
    ...(password ? { passwordHash: await hashPassword(password) } : {}),
    ...(productRoles ? { productRoles: await productRolesById(needs, productRoles) } : {}),
  };
  const stored = await needs.transact(async (transaction) => {
    const old = await getPerson(db, user, transaction.session);
    const now = { ...old, ...changes, state: stateAfter({ ...old, ...changes }, disabled) };
    const before = { person: old, standing: await standingOf(db, old) };
    const after = { person: now, standing: await standingOf(db, now) };
    // Whoever can set a person's password or address can become them, so they must hold all that the person does.
    checkHolds(caller, before.standing);
    checkHolds(caller, after.standing);
    await checkKeyMayEdit(db, caller, credential, before, after);
    const saved = await storePerson(db, transaction, caller.id, old, now);
    // Storing a new address ends the links that went to the old one.
    return saved.email !== old.email && hasOpenInvitation(saved) ? invite(db, transaction, caller, saved) : saved;
  });
  return presentPerson(needs, stored);
}

export const editPeopleHandlers: Handler<Needs>[] = [
  handle(ops.createUser, createUser),
  handle(ops.updateUser, updateUser),
];
