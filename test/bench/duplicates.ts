import { limits } from "@lacewing/contracts";
import { must } from "./bench-site.ts";

const PLACES = [1, 5, 10];

/** For each bug that is marked as a duplicate of one in the corpus: where its original stands among the suggestions. */
export async function scoreDuplicates({ admin }) {
  const { ids } = await must(admin.get("/bug-ids?q=has:duplicateOf"));
  const ranks = [];
  for (const id of ids) {
    const { summary, description, duplicateOf } = await must(admin.get(`/bugs/${id}`));
    const text = { summary: summary.slice(0, limits.line), description: description.slice(0, limits.text) };
    const { items } = await must(admin.post("/similar-bugs", { ...text, limit: 11 }));
    ranks.push(items.filter((bug) => bug.id !== id).findIndex((bug) => bug.id === duplicateOf));
  }
  if (ranks.length === 0) throw new Error("The corpus has no duplicate whose original is in it.");
  return PLACES.map((place) => {
    const found = ranks.filter((rank) => rank >= 0 && rank < place).length;
    return {
      "original among the first": place,
      found,
      of: ranks.length,
      percent: Math.round((1_000 * found) / ranks.length) / 10,
    };
  });
}
