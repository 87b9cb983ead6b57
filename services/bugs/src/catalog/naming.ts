import { conflict, nameKey, type PastName, withPastName } from "@lacewing/contracts";

interface Named {
  id: string;
  name: string;
  formerNames: string[];
  pastNames?: PastName[];
}

export function checkNameIsFree(siblings: Named[], { id, name }: Pick<Named, "id" | "name">): void {
  if (siblings.some((other) => other.id !== id && nameKey(other.name) === nameKey(name))) {
    throw conflict("nameTaken", { field: "name", value: name });
  }
}

/** The old name is kept, so that searches, templates and programs that use it go on working. */
export function renamed<Item extends Named>(siblings: Named[], item: Item, name = item.name): Item {
  checkNameIsFree(siblings, { id: item.id, name });
  const formerNames = [...new Set([...item.formerNames, item.name])].filter((each) => nameKey(each) !== nameKey(name));
  return { ...item, name, formerNames };
}

/**
 * The siblings that lose a former name because an item is given it, as they are then. They note until when they had
 * it, so that saved queries keep their meaning. `previous` is the name that the item had, if it is no new one.
 */
export function yieldingName<Item extends Named>(siblings: Item[], item: Named, previous?: string): Item[] {
  if (previous !== undefined && nameKey(previous) === nameKey(item.name)) return [];
  // Release 0.1 left a name that was given away among the former names. It would count again once it is free.
  const lost = [item.name, previous ?? item.name].map(nameKey);
  return siblings.flatMap((other) => {
    const formerNames = other.formerNames.filter((name) => !lost.includes(nameKey(name)));
    if (other.id === item.id || formerNames.length === other.formerNames.length) return [];
    const hadName = other.formerNames.some((name) => nameKey(name) === nameKey(item.name));
    return { ...(hadName ? withPastName(other, item.name) : other), formerNames };
  });
}
