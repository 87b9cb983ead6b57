import { readdirSync } from "node:fs";
import { join } from "node:path";
import { product, statOf } from "@lacewing/service";

export const STANDARD_SKIN = "standard";

export interface Skin {
  name: string;
  /** Where its images are, and any `logo.svg` and `icons.svg` of its own. */
  folder: string;
  /** Absolute, in the order in which they apply. */
  sheets: string[];
}

const FIRST_SHEETS = ["tokens.css", "elements.css", "layout.css", "controls.css"];

/** The design tokens and element styles come first, then the rest by name. */
function skinInFolder(name: string, folder: string): Skin {
  const sheets = readdirSync(folder)
    .filter((file) => /^[^.].*\.css$/.test(file))
    .sort();
  const ordered = new Set([...FIRST_SHEETS.filter((file) => sheets.includes(file)), ...sheets]);
  return { name, folder, sheets: [...ordered].map((file) => join(folder, file)) };
}

function skinsIn(folder: string): Skin[] {
  if (!statOf(folder)?.isDirectory()) return [];
  return readdirSync(folder)
    .filter((name) => !name.startsWith(".") && name !== "contrib")
    .sort()
    .flatMap((name) => {
      if (statOf(join(folder, name))?.isDirectory()) return skinInFolder(name, join(folder, name));
      return name.endsWith(".css") ? { name: name.slice(0, -4), folder, sheets: [join(folder, name)] } : [];
    });
}

export const shippedSkins = (): Skin[] => skinsIn(join(product.root, "templates/skins"));

export const siteSkins = (home: string): Skin[] =>
  skinsIn(join(home, "templates/skins/contrib")).filter(({ name }) => name !== STANDARD_SKIN);

/** The standard skin first. A site's takes the place of another shipped one of its name. */
export function skinsOf(home: string): Skin[] {
  const all = [...new Map([...shippedSkins(), ...siteSkins(home)].map((skin) => [skin.name, skin])).values()];
  return all.sort((a, b) => Number(b.name === STANDARD_SKIN) - Number(a.name === STANDARD_SKIN));
}
