import { conflict, nameKey } from "@lacewing/contracts";

interface Named {
  id: string;
  name: string;
  formerNames: string[];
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
