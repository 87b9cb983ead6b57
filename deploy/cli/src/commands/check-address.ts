import { type Settings, StartError } from "@lacewing/service/boot";
import { whyNotListen } from "../servers/free-port.ts";

/** The gateway listens last, and nobody should wait through a download to learn that it cannot. */
export async function checkAddress({ host, port }: Settings): Promise<void> {
  const code = await whyNotListen(host, port);
  if (code === "EADDRINUSE") {
    throw new StartError(`Port ${port} is taken. Stop the program that uses it, or set LACEWING_PORT to another.`);
  }
  if (code === "EACCES") throw new StartError(`Port ${port} is closed to this user. Set LACEWING_PORT to another.`);
  if (code) throw new StartError(`Cannot listen on ${host} (${code}). Set LACEWING_HOST to an address of this host.`);
}
