import { nameKey, ops, pageOf } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { Groups } from "../groups/group-model.ts";
import type { Needs } from "../needs.ts";
import { getPerson, People } from "./person-model.ts";
import { presentPerson } from "./present-person.ts";

const literally = (text: string): string => nameKey(text).replace(/[^\p{L}\p{N}]/gu, (c) => (c < " " ? "" : `\\${c}`));

export const readPeopleHandlers: Handler<Needs>[] = [
  handle(ops.getUser, async (needs, _caller, { user }) => presentPerson(needs, await getPerson(needs.db, user))),

  handle(ops.listUsers, async (needs, _caller, { q, ...request }) => {
    const part = { $regex: literally(q), $options: "i" };
    const all = await People(needs.db)
      .find({ $or: [{ names: part }, { name: part }] })
      .sort({ name: 1, _id: 1 })
      .collation({ locale: "en" })
      .lean();
    const { items, next } = pageOf(all, request);
    return { items: await Promise.all(items.map((person) => presentPerson(needs, person))), next, total: all.length };
  }),

  handle(ops.suggestPeople, async ({ db }, _caller, { q, limit }) => {
    const start = { $regex: `(^|\\s)${literally(q)}`, $options: "i" };
    const items = await People(db)
      .find({ state: { $ne: "disabled" }, $or: [{ login: start }, { name: start }] }, { _id: 0, login: 1, name: 1 })
      .sort({ state: 1, login: 1 })
      .limit(limit)
      .lean();
    return { items, next: null };
  }),

  handle(ops.readDirectory, async ({ db }) => {
    const [people, groups] = await Promise.all([
      People(db).find({}, { login: 1, name: 1, email: 1, state: 1 }).lean(),
      Groups(db).find({}, { name: 1 }).lean(),
    ]);
    return {
      people: people.map(({ _id, login, name, email, state }) => ({ id: _id, login, name, email, state })),
      groups: groups.map(({ _id, name }) => ({ id: _id, name })),
    };
  }),
];
