import type { BugRecord } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import type { Entry } from "../history/entry-model.ts";

/** The projection that leaves out what this module keeps in a bug's document. */
export const withoutWordIndex = {};

/** Indexes a bug that is about to be inserted with these entries. The result becomes part of its document. */
export async function indexNewBug(
  _db: Database,
  _transaction: Transaction,
  _bug: BugRecord,
  _entries: Entry[],
): Promise<Record<string, unknown>> {
  return {};
}

/**
 * Indexes a change whose entries are already written. `rewritten` says that older comments changed too.
 * The result's operators, none of them `$set`, join the update of the bug's document.
 */
export async function indexChange(
  _db: Database,
  _transaction: Transaction,
  _change: { before: BugRecord; after: BugRecord; entries: Entry[]; rewritten: boolean },
): Promise<Record<string, unknown>> {
  return {};
}
