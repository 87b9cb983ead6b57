import { ops } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { getPerson } from "../people/person-model.ts";
import { storePerson } from "../people/store-person.ts";
import { finalCheck } from "./load-chain.ts";

export const chainAdministrationHandlers: Handler<Needs>[] = [
  handle(ops.getSignInChain, async ({ chain, loggers, settings }) => ({
    handlers: [
      ...chain.steps.map(({ name, handler, entry }) => ({
        name,
        description: handler.description,
        descriptionMessage: handler.descriptionMessage,
        createsAccountsAs: entry.createAccounts ? entry.role : null,
        groups: Object.fromEntries(Object.entries(entry.groups).map(([theirs, ours]) => [theirs, [ours].flat()])),
      })),
      { ...finalCheck, createsAccountsAs: null, groups: {} },
    ],
    loggers: await loggers.refresh(),
    selfRegistration: settings.selfRegistration,
    sessionDays: settings.sessionDays,
  })),

  handle(ops.untieUser, ({ db, transact }, caller, { user }) =>
    transact(async (transaction) => {
      const before = await getPerson(db, user, transaction.session);
      await storePerson(db, transaction, caller.id, before, { ...before, ties: undefined });
      return {};
    }),
  ),
];
