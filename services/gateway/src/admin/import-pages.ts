import type { Readable } from "node:stream";
import { type ColumnTarget, columnTargets, invalid, listed, ops } from "@lacewing/contracts";
import { importSummary } from "@lacewing/templating";
import { confirmed, type Question } from "../pages/confirm.ts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";

const PATH = "/admin/import";
const NOTES_SHOWN = 100;
const OPTIONS = ["encoding", "timeZone", "dateOrder", "product", "source"] as const;

async function showImports(page: Page): Promise<void> {
  await page.render("admin/import/list", { imports: (await page.call(ops.listStagedImports, {})).items });
}

async function stage(page: Page): Promise<void> {
  const { form } = page;
  async function upload({ filename, body }: { filename: string; body: Readable }): Promise<void> {
    const { id } = await page.upload(
      ops.stageImport,
      { name: filename, idempotencyKey: form.optional("formId") },
      body,
    );
    page.redirect(`${PATH}/${id}`);
  }
  if (form.has("url"))
    return upload(
      await page.download(ops.fetchBugzilla, { url: form.text("url").trim(), apiKey: form.text("apiPassword") }),
    );
  for await (const file of form.files) return upload(file);
  throw invalid("required", { field: "file" });
}

async function showImport(page: Page): Promise<void> {
  const { result, ...staged } = await page.call(ops.getStagedImport, { id: page.param("id") });
  const running = staged.state === "previewing" || staged.state === "importing";
  if (running) page.response.set("Refresh", "1");
  // The tick boxes ask about these rows.
  const isAsking = staged.state === "previewed";
  const notes = (["failed", "skipped", "warning"] as const).map((kind) => {
    const own = result?.notes.filter((note) => note.kind === kind && !(isAsking && note.code === "unclear")) ?? [];
    const lines = own
      .slice(0, NOTES_SHOWN)
      .map(({ file, code, parameters }) => `${file}: ${page.t(noteKeyOf(page, code), parameters)}`);
    return { kind, count: own.length, lines };
  });
  await page.render("admin/import/show", {
    ...{ staged, running, targets: columnTargets.map((value) => ({ value, text: labelOf(page, value) })) },
    result: result && {
      summary: importSummary(page.words, result.counts),
      columns: result.columns,
      preview: result.preview,
      unclear: result.unclear,
      notes,
    },
  });
}

/** Where a note names an option of the command, the page has words of its own. */
function noteKeyOf({ words }: Page, code: string): string {
  return words.has(`imports.note.${code}`) ? `imports.note.${code}` : `import.${code}`;
}

function labelOf({ words }: Page, target: ColumnTarget): string {
  return words.t([`imports.target.${target}`, `field.${target}`].find(words.has) ?? `input.${target}`);
}

/** The preview lists what an import will do. So it is asked about only where the form differs from what was previewed. */
async function askToImport(page: Page): Promise<Question | null> {
  const { form } = page;
  const { name, options, result } = await page.call(ops.getStagedImport, { id: page.param("id") });
  const targets = form.all("target");
  const columns = form.all("column").filter((column, place) => {
    return result?.columns.find((each) => each.name === column)?.target !== targets[place];
  });
  const others = OPTIONS.filter((option) => form.text(option).trim() !== (options[option] ?? ""));
  const labelOfOption = (option: string): string =>
    page.t(option === "dateOrder" ? "input.dateOrder" : `imports.option.${option}`);
  const differing = [...columns, ...others.map(labelOfOption)];
  if (differing.length === 0) return null;
  return {
    title: page.t("confirm.import", { name }),
    action: page.t("admin.import.title"),
    effects: [page.t("effect.notPreviewed", { names: listed(differing) })],
    final: true,
  };
}

async function run(page: Page): Promise<void> {
  const { form } = page;
  const dryRun = form.text("action") !== "import";
  if (!dryRun && !(await confirmed(page, () => askToImport(page)))) return;
  const targets = form.all("target");
  await page.call(ops.runStagedImport, {
    ...Object.fromEntries(OPTIONS.map((name) => [name, form.optional(name)?.trim()])),
    ...{ id: page.param("id"), dryRun },
    unclear: form.has("allSame") ? "same" : undefined,
    same: form.all("same"),
    columns: form.all("column").map((name, place) => `${name}=${targets[place]}`),
  });
  page.redirect(page.request.path);
}

export const importPages: PageRoute[] = [
  ...formPage(PATH, showImports, stage),
  ...formPage(`${PATH}/:id`, showImport, run),
];
