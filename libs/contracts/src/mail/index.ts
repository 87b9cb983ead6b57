import { operations } from "../operation.ts";

export const mailOperations = operations("notifications", {});
