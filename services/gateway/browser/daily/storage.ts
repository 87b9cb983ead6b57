import { siteUrl } from "../site.ts";

/** Several installations can share an origin, and several people a browser. */
function prefix(): string {
  return `lacewing ${siteUrl("/")} ${document.querySelector<HTMLElement>("#palette")?.dataset.person} `;
}

/** A browser may refuse storage, or have none left. */
function unlessRefused<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function recall<Value>(name: string): Value | undefined {
  return unlessRefused(() => JSON.parse(localStorage.getItem(prefix() + name) ?? "null") ?? undefined);
}

export function remember(name: string, value: unknown): void {
  unlessRefused(() => localStorage.setItem(prefix() + name, JSON.stringify(value)));
}

/** Forgets all whose name starts so. */
export function forget(start: string): void {
  unlessRefused(() => {
    for (const key of Object.keys(localStorage)) if (key.startsWith(prefix() + start)) localStorage.removeItem(key);
  });
}

/** As `recall`, of what this tab alone has kept. */
export function recallInTab<Value>(name: string): Value | undefined {
  return unlessRefused(() => JSON.parse(sessionStorage.getItem(prefix() + name) ?? "null") ?? undefined);
}

export function rememberInTab(name: string, value: unknown): void {
  unlessRefused(() => sessionStorage.setItem(prefix() + name, JSON.stringify(value)));
}
