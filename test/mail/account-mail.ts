import { vi } from "vitest";
import { ok } from "../tracker/tracker.ts";

let marks = 0;

/** Gives `during(change)`: the invitations, confirmations and temporary passwords that arrive because of it. */
export function accountMailWatcher(site) {
  const isMark = ({ recipients }) => recipients[0].startsWith("mark-");

  /** These mails are queued in order, so one more invitation shows that all before it have been. */
  async function settle() {
    const login = `mark-${++marks}`;
    await ok(site.admin.post("/users", { login, email: `${login}@example.test` }));
    await site.mail.waitFor(({ recipients }) => recipients[0].startsWith(`${login}@`));
    const isEmpty = async () => (await ok(site.admin.get("/mail?state=waiting"))).items.length === 0;
    await vi.waitUntil(isEmpty, { timeout: 30_000 });
  }

  return async (change) => {
    const before = site.mail.all().length;
    await change();
    await settle();
    return site.mail
      .all()
      .slice(before)
      .filter((mail) => !isMark(mail));
  };
}
