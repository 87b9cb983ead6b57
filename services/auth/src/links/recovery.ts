import { notFound, ops } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { getPerson, People } from "../people/person-model.ts";
import { storePerson } from "../people/store-person.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { startSession } from "../sessions/start-session.ts";
import { unlock } from "../sessions/throttle.ts";
import { getLink, issueLink, Links, linkKinds } from "./one-time-links.ts";

/** The link starts a session by itself, so it works whatever is wrong with the chain. */
export const recoveryHandlers: Handler<Needs>[] = [
  handle(ops.issueRecoveryLink, async (needs, _caller, { user }) => {
    const { db } = needs;
    const administrators = await People(db).find({ administrator: true }).sort({ state: 1, createdAt: 1 }).lean();
    const person = user ? await getPerson(db, user) : administrators[0];
    if (!person?.administrator) {
      throw notFound("noSuchAdministrator", { values: administrators.map(({ login }) => login).join(", ") || "none" });
    }
    await Links(db).deleteMany({ purpose: "recovery", person: person._id });
    const url = await issueLink(needs, "recovery", person._id);
    return { url, login: person.login, minutes: linkKinds.recovery.minutes };
  }),

  handle(ops.recoverAdministrator, async (needs, _caller, { code, password }, { address }) => {
    const { db } = needs;
    await unlock(db, (await getLink(db, "recovery", code)).person ?? "");
    const passwordHash = await hashPassword(password);
    return needs.transact(async (transaction) => {
      const link = await getLink(db, "recovery", code, transaction.session);
      const before = await getPerson(db, link.person ?? "", transaction.session);
      const after = await storePerson(db, transaction, "operator", before, {
        ...before,
        passwordHash,
        state: "active",
      });
      return startSession(needs, transaction, after, { address });
    });
  }),
];
