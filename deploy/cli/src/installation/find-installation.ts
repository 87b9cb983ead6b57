import { type ConnectedSettings, type Settings, StartError } from "@lacewing/service/boot";
import { type Claim, claimsFolder, readClaims } from "./claims.ts";

function liveClaims(home: string): Claim[] {
  try {
    return readClaims(home).flatMap(({ live }) => live ?? []);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new StartError(`Cannot read ${claimsFolder(home)} (${code}). Run this as the user who started Lacewing.`);
  }
}

/** The servers that the settings name, or else those of the `lacewing start` that runs in the site's folder. */
export async function findInstallation(settings: Settings): Promise<ConnectedSettings> {
  const { home, mongodbUrl, natsUrl } = settings;
  if (mongodbUrl && natsUrl) return { ...settings, mongodbUrl, natsUrl };

  const claims = liveClaims(home);
  const running = claims.find(({ addresses }) => addresses)?.addresses;
  if (running) {
    return {
      ...settings,
      baseUrl: running.baseUrl,
      mongodbUrl: mongodbUrl ?? running.mongodbUrl,
      natsUrl: natsUrl ?? running.natsUrl,
    };
  }
  if (claims.length > 0) throw new StartError(`Lacewing is still starting in ${home}. Try again once it is ready.`);
  throw new StartError(
    `Lacewing is not running in ${home}. Start it there with "npm start" or "lacewing start", ` +
      "set LACEWING_HOME to where it runs, or set LACEWING_MONGODB_URL and LACEWING_NATS_URL.",
  );
}
