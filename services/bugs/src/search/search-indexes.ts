import type { Database } from "@lacewing/service";

export async function createSearchIndexes(_db: Database): Promise<void> {}
