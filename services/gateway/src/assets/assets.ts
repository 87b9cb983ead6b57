import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { product } from "@lacewing/service";
import express, { type Router } from "express";

export interface Assets {
  router: Router;
  /** The path of an asset, which changes with its content so that browsers can keep it. */
  pathOf(name: string): string;
}

const skin = join(product.root, "templates/skins/standard");
const fonts = join(dirname(createRequire(import.meta.url).resolve("@fontsource-variable/inter")), "files");

/** The skin's sheets as one: the design tokens and element styles first, then the rest by name. */
function readStyles(): string {
  const sheets = readdirSync(skin).filter((name) => name.endsWith(".css"));
  const ordered = new Set(["tokens.css", "elements.css", "layout.css", "controls.css", ...sheets.sort()]);
  return [...ordered].map((name) => readFileSync(join(skin, name), "utf8")).join("\n");
}

export function createAssets(): Assets {
  const contents = {
    "site.css": readStyles(),
    "app.js": readFileSync(join(product.root, "dist/browser/app.js"), "utf8"),
    "icons.svg": readFileSync(join(skin, "icons.svg"), "utf8"),
    "logo.svg": readFileSync(join(skin, "logo.svg"), "utf8"),
  };
  const router = express.Router();
  const paths = new Map<string, string>();
  for (const [name, content] of Object.entries(contents)) {
    const version = createHash("sha256").update(content).digest("hex").slice(0, 10);
    paths.set(name, `/assets/${name}?v=${version}`);
    router.get(`/${name}`, (request, response) => {
      // During an upgrade, an old instance can be asked for the new version.
      const life = request.query.v === version ? "public, max-age=31536000, immutable" : "no-cache";
      response.set("Cache-Control", life).type(name).send(content);
    });
  }
  router.use("/fonts", express.static(fonts, { maxAge: "30d", index: false, redirect: false }));
  return { router, pathOf: (name) => paths.get(name) ?? `/assets/${name}` };
}
