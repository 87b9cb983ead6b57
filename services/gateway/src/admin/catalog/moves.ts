import type { Form } from "../../pages/form.ts";

/**
 * What a button of `admin/move-buttons` asks for, in a list that has these ids now. It goes by the neighbour that its
 * sender saw, since the list may have changed since the page was drawn.
 */
export function sentMove(form: Form, ids: string[]): { id: string; position: number } {
  const [id = "", drawn, side, neighbour = ""] = form.text("move").split(" ");
  const place = ids.filter((each) => each !== id).indexOf(neighbour);
  if (place < 0) return { id, position: Number(drawn) };
  const own = ids.indexOf(id);
  return { id, position: side === "up" ? Math.min(place, own) : Math.max(place + 1, own) };
}
