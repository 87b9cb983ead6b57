import { type Catalog, type Problem, unauthenticated } from "@lacewing/contracts";
import { type MessageValues, type Times, timesFor, type ViewData } from "@lacewing/templating";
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

  get times(): Times {
    return timesFor(this.words.language, this.caller.timeZone, this.caller.timeFormat);
  }

  get theme(): string {
    return this.signedIn?.preferences.theme ?? "system";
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
    return this.gateway.templates.render(this.words.language, template, { ...(await viewGlobals(this)), ...data });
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
