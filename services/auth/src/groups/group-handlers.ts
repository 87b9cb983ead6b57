import {
  type Caller,
  conflict,
  events,
  type GroupView,
  notFound,
  ops,
  pageOf,
  type RequestOf,
} from "@lacewing/contracts";
import { type Call, type Database, type Handler, handle, idOf, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { namingProperties, seenBy } from "../people/masked-names.ts";
import { getPerson, People } from "../people/person-model.ts";
import { storePerson } from "../people/store-person.ts";
import { checkKeyMayGrant } from "../sessions/key-limits.ts";
import { checkHolds, checkNotOutranked, includesAll } from "./delegation.ts";
import { findGroup, type Group, Groups, newGroup, storeGroup } from "./group-model.ts";
import { productIds, productKeys, productRolesById, productRolesByKey } from "./product-roles.ts";
import { combineStanding, type Standing, standingOf } from "./standing.ts";

/** What joining gives, the group's own bugs and products included. So only its members can hand it on. */
const standingIn = (group: Group): Standing =>
  combineStanding({ administrator: false, role: "guest", productRoles: {} }, [group]);

async function getGroup(db: Database, idOrName: string, session?: ClientSession): Promise<Group> {
  const group =
    (await Groups(db).findById(idOrName, null, { session }).lean()) ?? (await findGroup(db, idOrName, session));
  if (!group) throw notFound("noSuchGroup", { value: idOrName });
  return group;
}

async function presentGroup(needs: Needs, group: Group): Promise<GroupView> {
  const { _id: id, name, description, role, rights } = group;
  return {
    ...{ id, name, description, role, rights },
    productRoles: await productRolesByKey(needs, group.productRoles),
    componentProducts: await productKeys(needs, group.componentProducts),
    memberCount: await People(needs.db).countDocuments({ groups: id }),
  };
}

async function withIds(needs: Needs, input: Omit<RequestOf<typeof ops.updateGroup>, "group">): Promise<Partial<Group>> {
  const { productRoles, componentProducts, ...rest } = input;
  return {
    ...rest,
    ...(productRoles && { productRoles: await productRolesById(needs, productRoles) }),
    ...(componentProducts && { componentProducts: await productIds(needs, componentProducts) }),
  };
}

async function setMember(
  db: Database,
  transaction: Transaction,
  caller: Caller,
  group: Group,
  user: string,
  member: boolean,
) {
  const person = await getPerson(db, user, transaction.session);
  if (person.groups.includes(group._id) === member) return;
  const groups = member ? [...person.groups, group._id] : person.groups.filter((id) => id !== group._id);
  if (!member || person.administrator) checkNotOutranked(caller, person, await standingOf(db, person));
  await storePerson(db, transaction, caller.id, person, { ...person, groups });
}

/** Deleting a group, or taking from what it gives, is an edit of each of its members. */
async function checkMayTakeFromMembers(db: Database, { session }: Transaction, caller: Caller, group: Group) {
  if (caller.administrator) return;
  const all = await Groups(db).find({}, null, { session }).lean();
  for await (const person of People(db).find({ groups: group._id }, null, { session }).lean()) {
    const theirs = all.filter(({ _id }) => person.groups.includes(_id));
    checkNotOutranked(caller, person, combineStanding(person, theirs));
  }
}

function changeMembership(member: boolean) {
  return ({ db, transact }: Needs, caller: Caller, input: RequestOf<typeof ops.addMember>, { credential }: Call) =>
    transact(async (transaction) => {
      const group = await getGroup(db, input.group, transaction.session);
      checkHolds(caller, standingIn(group));
      if (member) await checkKeyMayGrant(db, credential, standingIn(group));
      await setMember(db, transaction, caller, group, input.user, member);
      return {};
    });
}

export const groupHandlers: Handler<Needs>[] = [
  handle(ops.addMember, changeMembership(true)),
  handle(ops.removeMember, changeMembership(false)),
  handle(ops.getGroup, async (needs, _caller, input) => presentGroup(needs, await getGroup(needs.db, input.group))),

  handle(ops.listGroups, async (needs, _caller, request) => {
    const { items, next } = pageOf(await Groups(needs.db).find().sort({ nameKey: 1 }).lean(), request);
    return { items: await Promise.all(items.map((group) => presentGroup(needs, group))), next };
  }),

  handle(ops.listMembers, async ({ db }, caller, { group, ...request }) => {
    const { _id } = await getGroup(db, group);
    const members = await People(db).find({ groups: _id }, namingProperties).sort({ login: 1 }).lean();
    return pageOf(
      members.map((person) => ({ id: person._id, ...seenBy(caller, person) })),
      request,
    );
  }),

  handle(ops.createGroup, async (needs, caller, input) => {
    const group = { ...newGroup(input.name), ...(await withIds(needs, input)) };
    checkHolds(caller, { ...standingIn(group), groups: [] });
    await needs.transact(async (transaction) => {
      await storeGroup(needs.db, transaction, caller.id, null, group);
      if (!caller.administrator) await setMember(needs.db, transaction, caller, group, idOf(caller), true);
    });
    return presentGroup(needs, group);
  }),

  handle(ops.updateGroup, async (needs, caller, { group, ...input }, { credential }) => {
    const changes = await withIds(needs, input);
    const stored = await needs.transact(async (transaction) => {
      const before = await getGroup(needs.db, group, transaction.session);
      const after = { ...before, ...changes };
      checkHolds(caller, standingIn(before));
      checkHolds(caller, standingIn(after));
      if (!includesAll(standingIn(after), standingIn(before)))
        await checkMayTakeFromMembers(needs.db, transaction, caller, before);
      if (!before.rights.includes("people")) await checkKeyMayGrant(needs.db, credential, standingIn(after));
      return storeGroup(needs.db, transaction, caller.id, before, after);
    });
    return presentGroup(needs, stored);
  }),

  handle(ops.deleteGroup, async ({ db, bus, transact }, caller, input) => {
    const group = await getGroup(db, input.group);
    const { _id: id, name } = group;
    checkHolds(caller, standingIn(group));
    if ((await bus.client.call(ops.isGroupInUse, { group: id })).inUse) throw conflict("groupInUse", { name });
    return transact(async (transaction) => {
      const { session, emit } = transaction;
      await checkMayTakeFromMembers(db, transaction, caller, group);
      await People(db).updateMany({ groups: id }, { $pull: { groups: id } }, { session });
      await Groups(db).deleteOne({ _id: id }, { session });
      emit(events.groupChanged, id, { actor: caller.id, action: "deleted", id, name, changes: [] });
      return {};
    });
  }),
];
