import { operations } from "../operation.ts";

export const importOperations = operations("bugs", {});
