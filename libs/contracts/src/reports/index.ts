import { operations } from "../operation.ts";

export const reportOperations = operations("reports", {});
