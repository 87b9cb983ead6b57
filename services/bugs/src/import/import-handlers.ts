import type { Handler } from "@lacewing/service";
import type { Needs } from "../needs.ts";

export const importHandlers: Handler<Needs>[] = [];
