import type { Database } from "@lacewing/service";

export async function createImportIndexes(_db: Database): Promise<void> {}
