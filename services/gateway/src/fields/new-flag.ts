// The three inputs of `field/new-flag`, which together add one flag.
import { invalid } from "@lacewing/contracts";
import type { Form } from "../pages/form.ts";

export interface NewFlag {
  type: string;
  status: string;
  requestee: string;
}

export function newFlagIn(form: Form): NewFlag {
  return {
    type: form.text("flags.type"),
    status: form.optional("flags.status") ?? "?",
    requestee: form.text("flags.requestee"),
  };
}

export function isBegun({ type, status, requestee }: NewFlag): boolean {
  return type !== "" || status !== "?" || requestee.trim() !== "";
}

/** Such as `review?(sam)`. */
export function flagTextOf({ type, status, requestee }: NewFlag): string {
  return type + status + (requestee.trim() ? `(${requestee.trim()})` : "");
}

/** Refuses a form in which one of the inputs would be passed over for want of another. */
export function checkNewFlag(form: Form): void {
  const flag = newFlagIn(form);
  const requestee = flag.requestee.trim();
  if (isBegun(flag) && flag.type === "") throw invalid("flagNotChosen", { field: "flags" });
  if (requestee && flag.status !== "?") throw invalid("requesteeNeedsQuestion", { field: "flags", value: requestee });
}
