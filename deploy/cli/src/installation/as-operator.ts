import { isProblem } from "@lacewing/contracts";
import type { Operator } from "@lacewing/service";
import { type ConnectedSettings, loadSettings, StartError } from "@lacewing/service/boot";
import type { Words } from "@lacewing/templating";
import { findInstallation } from "./find-installation.ts";

export interface Operating extends Operator {
  settings: ConnectedSettings;
  words: Words;
}

/** Runs a command's work on the running installation. A refusal ends the command with its reason. */
export async function asOperator<Result>(work: (operating: Operating) => Promise<Result>): Promise<Result> {
  const settings = await findInstallation(loadSettings(process.env));
  // Loaded late, so that telemetry still starts first under the commands that serve.
  const [{ connectOperator }, { createTemplates }] = await Promise.all([
    import("@lacewing/service"),
    import("@lacewing/templating"),
  ]);
  const words = createTemplates(settings, console.error).wordsFor();
  let operator: Operator | undefined;
  try {
    operator = await connectOperator(settings);
    return await work({ ...operator, settings, words });
  } catch (error) {
    throw isProblem(error) ? new StartError(words.describe(error)) : error;
  } finally {
    await operator?.close();
  }
}
