import type { Database, Transaction } from "@lacewing/service";
import { findByName } from "./person-model.ts";

export async function freeLogin(db: Database, { session }: Transaction, given: string): Promise<string> {
  const stem = given
    .replace(/[^\p{L}\p{N}\p{M}_.@+'-]+/gu, "_")
    .replace(/^[^\p{L}\p{N}_]+/u, "")
    .slice(0, 240);
  for (let count = 1; ; count++) {
    const login = (stem || "unknown") + (count === 1 ? "" : `-${count}`);
    if (!(await findByName(db, login, session))) return login;
  }
}
