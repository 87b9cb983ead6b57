import { operations } from "../operation.ts";

export const searchOperations = operations("bugs", {});
