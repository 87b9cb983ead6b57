import { ops } from "@lacewing/contracts";
import type { ConnectedSettings } from "@lacewing/service/boot";

/** The lines that give a new set-up link, or none once there is an administrator. */
export async function setupNotice(settings: ConnectedSettings): Promise<string[]> {
  const { connectOperator } = await import("@lacewing/service");
  const { client, token, close } = await connectOperator(settings);
  const { url } = await client.call(ops.issueSetupLink, {}, token).finally(close);
  return url ? ["", "Open this link to create the administrator. It works once:", `  ${url}`] : [];
}
