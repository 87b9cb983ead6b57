import { type Catalog, type Preferences, type Problem, unauthenticated } from "@lacewing/contracts";
import type { Hooks } from "@lacewing/extensions";
import { type MessageValues, STANDARD_SKIN, type Times, timesFor, type ViewData } from "@lacewing/templating";
import type { Query } from "../visits/addresses.ts";
import { Visit } from "../visits/visit.ts";
import { Form } from "./form.ts";
import { viewGlobals } from "./view-globals.ts";

/** A request for a page. */
export class Page extends Visit {
  /** Empty unless the request is a POST. */
  form = new Form();
  /** Why the form that was sent is being shown again. */
  problem: Problem | undefined;
  private installed: Hooks | undefined;

  get times(): Times {
    return timesFor(this.words.language, this.caller.timeZone, this.caller.timeFormat);
  }

  get look(): Pick<Preferences, "theme" | "skin"> {
    return this.signedIn?.preferences ?? this.usual ?? { theme: "system", skin: STANDARD_SKIN };
  }

  get hooks(): Hooks {
    this.installed ??= this.gateway.extensions();
    return this.installed;
  }

  t(key: string, values?: MessageValues): string {
    return this.words.t(key, values);
  }

  /** A parameter of the address. Of several with one name, the last counts. */
  query(name: string): string | undefined {
    return [this.request.query[name]].flat().findLast((value) => typeof value === "string");
  }

  /** A part of the path, such as `bug` in `/bugs/:bug`. */
  param(name: string): string {
    return String(this.request.params[name]);
  }

  url(path: string, query?: Query): string {
    return this.gateway.addresses.url(path, query);
  }

  requireSignIn(): void {
    if (this.caller.id === null) throw unauthenticated("signInNeeded");
  }

  /** A problem in the person's words, which name an input by its label. */
  describe({ code, parameters }: Pick<Problem, "code" | "parameters">, catalog?: Catalog): string {
    const { words } = this;
    const name = String(parameters.field ?? "");
    const field = catalog?.findField(name);
    const label = [`input.${name}`, `field.${name}`].find(words.has);
    const shown = field ? words.label(field) : label ? words.t(label) : name;
    return words.describe({ code, parameters: { ...parameters, field: shown } });
  }

  /** A template's output, with the variables that every template has. */
  async renderPart(template: string, data: ViewData): Promise<string> {
    return this.gateway.templates.render(this.lookupPath, template, { ...(await viewGlobals(this)), ...data });
  }

  async render(template: string, data: ViewData): Promise<void> {
    const html = await this.renderPart(template, data);
    this.response.status(this.problem?.status ?? 200).type("html");
    this.response.send(html);
  }

  /** `done` in the query has the next page say the message `done.<value>`. */
  redirect(path: string, query?: Query, fragment?: string): void {
    this.response.redirect(303, this.url(path, query) + (fragment ? `#${fragment}` : ""));
  }
}
