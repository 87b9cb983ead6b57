import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { decodeText, product, statOf } from "@lacewing/service";
import {
  isSafe,
  type LookupPath,
  type Skin,
  STANDARD_SKIN,
  shippedSkins,
  skinsOf,
  type Templates,
} from "@lacewing/templating";
import express, { type NextFunction, type Request, type Response, type Router } from "express";

export interface Assets {
  router: Router;
  /** The addresses of one page's assets. Each changes with its content, so that browsers can keep it. */
  forPage(path: LookupPath, skin: string): { pathOf(name: string): string; sheets: string[] };
}

const standard = join(product.root, "templates/skins", STANDARD_SKIN);
const fonts = join(dirname(createRequire(import.meta.url).resolve("@fontsource-variable/inter")), "files");

/** All that is served of a site's folders: never a template, an extension's source or a page. */
const SERVED = /\.(css|m?js|svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|otf)$/i;
const FOREVER = "public, max-age=31536000, immutable";

const versionOf = (content: string): string => createHash("sha256").update(content).digest("hex").slice(0, 10);
const stampOf = (files: string[]): string =>
  versionOf(
    files
      .map(statOf)
      .map((stats) => `${stats?.mtimeMs}/${stats?.size}`)
      .join(),
  );
const readSheets = ({ sheets }: Skin): string => sheets.map((file) => decodeText(readFileSync(file))).join("\n");
const inPath = (name: string): string => name.split("/").map(encodeURIComponent).join("/");

function shippedContents(): Record<string, string> {
  return {
    "site.css": readSheets(shippedSkins().find(({ name }) => name === STANDARD_SKIN) as Skin),
    "app.js": readFileSync(join(product.root, "dist/browser/app.js"), "utf8"),
    "icons.svg": readFileSync(join(standard, "icons.svg"), "utf8"),
    "logo.svg": readFileSync(join(standard, "logo.svg"), "utf8"),
  };
}

function sendSiteFile(request: Request, response: Response, next: NextFunction, file: string | undefined): void {
  if (file && SERVED.test(file) && statOf(file)?.isFile()) {
    response.set("Cache-Control", request.query.v === stampOf([file]) ? FOREVER : "no-cache");
    response.sendFile(file, { dotfiles: "allow" });
  } else next();
}

export function createAssets(home: string, templates: Templates): Assets {
  const router = express.Router();
  const shipped = new Map<string, string>();
  for (const [name, content] of Object.entries(shippedContents())) {
    const version = versionOf(content);
    shipped.set(name, `/assets/${name}?v=${version}`);
    router.get(`/${name}`, (request, response) => {
      // During an upgrade, an old instance can be asked for the new version.
      response
        .set("Cache-Control", request.query.v === version ? FOREVER : "no-cache")
        .type(name)
        .send(content);
    });
  }
  router.use("/fonts", express.static(fonts, { maxAge: "30d", index: false, redirect: false }));

  const findSkin = (wanted: string): Skin | undefined =>
    wanted === STANDARD_SKIN ? undefined : skinsOf(home).find(({ name }) => name === wanted);

  router.get("/skins/:skin/*file", (request, response, next) => {
    const [skin, name] = [findSkin(request.params.skin), request.params.file.join("/")];
    if (!skin || !isSafe(name)) return next();
    if (name !== "skin.css") return sendSiteFile(request, response, next, join(skin.folder, name));
    response.set("Cache-Control", request.query.v === stampOf(skin.sheets) ? FOREVER : "no-cache");
    response.type("css").send(readSheets(skin));
  });

  router.get("/site/:language/*file", (request, response, next) => {
    const found = templates.pathFor(request.params.language).find(`assets/${request.params.file.join("/")}`);
    sendSiteFile(request, response, next, found?.file);
  });

  return {
    router,
    forPage(path, skinName) {
      const skin = findSkin(skinName);
      const ofSkin = `/assets/skins/${encodeURIComponent(skinName)}`;
      function pathOf(name: string): string {
        const inSkin = skin && isSafe(name) && join(skin.folder, name);
        if (inSkin && !name.endsWith(".css") && statOf(inSkin))
          return `${ofSkin}/${inPath(name)}?v=${stampOf([inSkin])}`;
        const own = path.find(`assets/${name}`);
        if (own) return `/assets/site/${path.language}/${inPath(name)}?v=${stampOf([own.file])}`;
        return shipped.get(name) ?? `/assets/${inPath(name)}`;
      }
      return {
        pathOf,
        sheets: [pathOf("site.css"), ...(skin ? [`${ofSkin}/skin.css?v=${stampOf(skin.sheets)}`] : [])],
      };
    },
  };
}
