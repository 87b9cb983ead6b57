import type { FieldProperty } from "@lacewing/contracts";
import { type BugRecord, itemsOf, type StoredValue } from "@lacewing/contracts";
import type { Condition, Lookup } from "./meaning/condition.ts";
import { fold } from "./words/fold.ts";

function itemsAt(bug: BugRecord, path: string): ReturnType<typeof itemsOf> {
  const [name, custom] = path === "_id" ? ["id"] : path.split(".");
  const value: StoredValue | undefined = custom ? bug.fields[custom] : bug[name as FieldProperty];
  return itemsOf(value ?? null);
}

/** The same decision as `toFilter`, for one bug at hand. `answer` stands in for `resolve`. */
export function evaluate(condition: Condition, bug: BugRecord, answer: (lookup: Lookup) => boolean): boolean {
  switch (condition.kind) {
    case "all":
      return condition.parts.every((part) => evaluate(part, bug, answer));
    case "any":
      return condition.parts.some((part) => evaluate(part, bug, answer));
    case "not":
      return !evaluate(condition.part, bug, answer);
    case "oneOf":
      return itemsAt(bug, condition.path).some((item) => condition.values.some((value) => value === item));
    case "compare": {
      const { operator, value } = condition;
      return itemsAt(bug, condition.path).some((item) =>
        item === value ? operator.endsWith("=") : item < value === operator.startsWith("<"),
      );
    }
    case "text": {
      const wanted = fold(condition.text);
      const texts = itemsAt(bug, condition.path).map((item) => fold(String(item)));
      return texts.some((text) => (condition.whole ? text === wanted : text.includes(wanted)));
    }
    case "set":
      return itemsAt(bug, condition.path).length > 0;
    case "reopenedSince":
      return (bug.reopenings ?? []).some(
        ({ closedAt, reopenedAt }) => closedAt < condition.at && condition.at <= reopenedAt,
      );
    case "flag": {
      const { types, status, requestees } = condition;
      return bug.flags.some(
        (flag) =>
          (types?.includes(flag.type) ?? true) &&
          (status ?? flag.status) === flag.status &&
          (requestees?.includes(flag.requestee ?? "") ?? true),
      );
    }
    case "lookup":
      return answer(condition.lookup);
  }
}
