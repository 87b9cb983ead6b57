import type { Readable } from "node:stream";
import { type ColumnTarget, columnTargets, invalid, ops } from "@lacewing/contracts";
import { importSummary } from "@lacewing/templating";
import { confirmed } from "../pages/confirm.ts";
import { refuseFile } from "../pages/held-files.ts";
import { drawnWith } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";
import { askToImport, heldInputs, sentOptions } from "./import-mapping.ts";

const PATH = "/admin/import";
const NOTES_SHOWN = 100;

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
  for await (const file of form.files) {
    return upload(file).catch((error: unknown) => {
      // An export can be too large to hold for another try.
      refuseFile(page, file.filename, invalid("fileNotKept"));
      throw error;
    });
  }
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
    carried: drawnWith(page, heldInputs({ ...staged, result })),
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

async function run(page: Page): Promise<void> {
  const id = page.param("id");
  const dryRun = page.form.text("action") !== "import";
  const staged = await page.call(ops.getStagedImport, { id });
  const options = sentOptions(page, staged);
  if (!dryRun && !(await confirmed(page, () => askToImport(page, staged, options)))) return;
  await page.call(ops.runStagedImport, { ...options, id, dryRun });
  page.redirect(page.request.path);
}

export const importPages: PageRoute[] = [
  ...formPage(PATH, showImports, stage),
  ...formPage(`${PATH}/:id`, showImport, run),
];
