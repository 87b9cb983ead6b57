import { type Catalog, type Preferences, type Problem, unauthenticated } from "@lacewing/contracts";
import type { Hooks } from "@lacewing/extensions";
import { type MessageValues, STANDARD_SKIN, type Times, timesFor, type ViewData } from "@lacewing/templating";
import type { Query } from "../visits/addresses.ts";
import { Visit } from "../visits/visit.ts";
import { Form } from "./form.ts";
import { missingFrom } from "./unsent.ts";
import { viewGlobals } from "./view-globals.ts";

/** A request for a page. */
export class Page extends Visit {
  /** Empty unless the request is a POST. */
  form = new Form();
  /** By an input's name, the message that labels it on this page, where that is not `input.<name>`. */
  ownLabels = new Map<string, string>();
  /** Set when the answer to a form is a question or a preview, so that the form does not count as done. */
  isOnlyAsking = false;
  /** The page that was sent as the answer, if any. */
  sentHtml: string | undefined;
  private installed: Hooks | undefined;
  private toldProblem: Problem | undefined;

  /** Why the form that was sent is being shown again, as far as the caller may be told. */
  get problem(): Problem | undefined {
    return this.toldProblem;
  }

  set problem(problem: Problem | undefined) {
    this.toldProblem = problem && this.toProblem(problem);
  }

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

  /** What the person sees as the name of an input or a field. */
  labelOf(name: string, catalog?: Catalog): string {
    const { words } = this;
    const own = this.ownLabels.get(name);
    if (own) return words.t(own);
    const field = catalog?.findField(name);
    const label = [`input.${name}`, `field.${name}`].find(words.has);
    return field ? words.label(field) : label ? words.t(label) : name;
  }

  /** A problem in the person's words, which name an input by its label. */
  describe({ code, parameters }: Pick<Problem, "code" | "parameters">, catalog?: Catalog): string {
    const field = this.labelOf(String(parameters.field ?? ""), catalog);
    const reason = this.words.describe({ code, parameters: { ...parameters, field } });
    return parameters.linked ? this.t("bug.linkRefused", { key: parameters.linked, reason }) : reason;
  }

  /** A template's output, with the variables that every template has. */
  async renderPart(template: string, data: ViewData): Promise<string> {
    return this.gateway.templates.render(this.lookupPath, template, { ...(await viewGlobals(this)), ...data });
  }

  /** A whole page. One that answers a refused form also shows whatever was typed that its inputs do not hold. */
  async renderWhole(template: string, data: ViewData): Promise<string> {
    const html = await this.renderPart(template, data);
    if (!this.problem || "unsent" in data) return html;
    const notShown = await missingFrom(this, html);
    return notShown.length > 0 ? this.renderPart(template, { ...data, notShown }) : html;
  }

  sendHtml(html: string): void {
    this.sentHtml = html;
    this.response.status(this.problem?.status ?? 200).type("html");
    this.response.send(html);
  }

  async render(template: string, data: ViewData): Promise<void> {
    this.sendHtml(await this.renderWhole(template, data));
  }

  /** `done` in the query has the next page say the message `done.<value>`. */
  redirect(path: string, query?: Query, fragment?: string): void {
    this.response.redirect(303, this.url(path, query) + (fragment ? `#${fragment}` : ""));
  }
}
