import { randomBytes } from "node:crypto";
import {
  type Directory,
  differences,
  events,
  invalid,
  notFound,
  ops,
  pageOf,
  type Repository,
} from "@lacewing/contracts";
import { defineModel, type Handler, handle, newId } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { receivePush } from "./receive-push.ts";

export interface StoredRepository extends Pick<Repository, "name" | "account" | "defaultBranch"> {
  _id: string;
  secret: string;
}

const Repositories = defineModel<StoredRepository>("repositories", {
  _id: String,
  name: String,
  account: String,
  defaultBranch: String,
  secret: String,
});

function present(
  { settings }: Needs,
  directory: Directory,
  { _id: id, name, account, defaultBranch }: StoredRepository,
): Repository {
  return {
    id,
    name,
    defaultBranch,
    account: directory.person(account)?.login ?? account,
    url: `${settings.baseUrl}/api/v1/repositories/${id}/pushes`,
  };
}

export const repositoryHandlers: Handler<Needs>[] = [
  handle(ops.listRepositories, async (needs, _caller, request) => {
    const [all, directory] = await Promise.all([
      Repositories(needs.db).find().sort({ name: 1 }).lean(),
      needs.directory(),
    ]);
    return pageOf(
      all.map((each) => present(needs, directory, each)),
      request,
    );
  }),

  handle(ops.createRepository, async (needs, caller, given) => {
    const directory = await needs.directory();
    const account = directory.findPerson(given.account);
    if (!account) throw invalid("noSuchPerson", { field: "account", value: given.account });
    if (account.state !== "active") throw invalid("accountCannotAct", { field: "account", value: given.account });
    const repository = { ...given, _id: newId(), account: account.id, secret: randomBytes(24).toString("hex") };
    await needs.transact(async ({ session, emit }) => {
      await Repositories(needs.db).insertOne(repository, { session });
      const { _id: id, name } = repository;
      emit(events.repositoryChanged, id, {
        actor: caller.id,
        action: "created",
        id,
        name,
        changes: differences({}, given),
      });
    });
    return { ...present(needs, directory, repository), secret: repository.secret };
  }),

  handle(ops.deleteRepository, ({ db, transact }, caller, { id }) =>
    transact(async ({ session, emit }) => {
      const gone = await Repositories(db).findByIdAndDelete(id, { session }).lean();
      if (!gone) throw notFound("noSuchRepository");
      emit(events.repositoryChanged, id, { actor: caller.id, action: "deleted", id, name: gone.name, changes: [] });
      return {};
    }),
  ),

  handle(ops.receivePush, async (needs, _caller, { id, ...proof }, call) =>
    receivePush(needs, await Repositories(needs.db).findById(id).lean(), proof, call.body),
  ),
];
