import { ops } from "@lacewing/contracts";
import type { ConnectedSettings } from "@lacewing/service/boot";

/** The lines that give a new set-up link, or none once there is an administrator. */
export async function setupNotice(settings: ConnectedSettings): Promise<string[]> {
  const { connectBus, createLogger } = await import("@lacewing/service");
  const { client, close } = await connectBus("auth", settings.natsUrl, createLogger("auth", settings));
  const { url } = await client.call(ops.issueSetupLink, {}).finally(close);
  return url ? ["", "Open this link to create the administrator. It works once:", `  ${url}`] : [];
}
