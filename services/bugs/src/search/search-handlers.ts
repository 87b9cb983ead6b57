import type { Handler } from "@lacewing/service";
import type { Needs } from "../needs.ts";

export const searchHandlers: Handler<Needs>[] = [];
