import type { Database } from "@lacewing/service";
import { Origins } from "./writing/origins.ts";

export async function createImportIndexes(db: Database): Promise<void> {
  await Origins(db).collection.createIndexes([{ key: { number: 1, source: 1 }, unique: true }]);
}
