import {
  type ConnectedSettings,
  cachedCatalog,
  cachedDirectory,
  type RunningService,
  type Runtime,
  runService,
} from "@lacewing/service";
import { createTemplates } from "@lacewing/templating";
import { mailHandlers } from "./admin/mail-handlers.ts";
import { templateHandlers } from "./admin/template-handlers.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { recordAccountMail, recordBugMail } from "./queue/record-deliveries.ts";
import { startSender } from "./queue/sender.ts";
import { openMailFolder } from "./transport/mail-folder.ts";
import { openSmtp } from "./transport/smtp.ts";
import { watchHandlers } from "./watching/watch-handlers.ts";

function setUp(runtime: Runtime): Needs {
  const { settings, bus, log } = runtime;
  const needs: Needs = {
    ...runtime,
    catalog: cachedCatalog(bus),
    directory: cachedDirectory(bus),
    templates: createTemplates(settings, (message) => log.warn(message)),
    wakeSender: () => sender.wake(),
  };
  const transport = settings.smtpUrl ? openSmtp(settings.smtpUrl) : openMailFolder(settings.home);
  runtime.onStop(transport.close);
  runtime.consume({ name: "invitations", source: "auth", handle: (event) => recordAccountMail(needs, event) });
  const bugEvents = runtime.consume({ name: "mail", source: "bugs", handle: (event) => recordBugMail(needs, event) });
  const sender = startSender(needs, transport, bugEvents);
  runtime.onStop(sender.stop);
  return needs;
}

export function start(settings: ConnectedSettings): Promise<RunningService> {
  const handlers = [...watchHandlers, ...mailHandlers, ...templateHandlers];
  return runService(settings, { name: "notifications", migrations, setUp, handlers });
}
