import { events } from "@lacewing/contracts";
import { watchExtensions } from "@lacewing/extensions";
import {
  type ConnectedSettings,
  cachedCatalog,
  cachedDirectory,
  type RunningService,
  type Runtime,
  runService,
} from "@lacewing/service";
import { createTemplates, storedTemplates } from "@lacewing/templating";
import { mailHandlers } from "./admin/mail-handlers.ts";
import { templateEditors } from "./admin/template-editors.ts";
import { templateHandlers } from "./admin/template-handlers.ts";
import { loadReplyKey } from "./incoming/addresses.ts";
import { incomingHandlers } from "./incoming/incoming-handlers.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { keepDigestsOnTime } from "./preferences/digest-times.ts";
import { cachedPreferences, preferenceHandlers } from "./preferences/preference-handlers.ts";
import { sendNothingOld } from "./queue/after-restore.ts";
import { measureQueues } from "./queue/measure-queues.ts";
import { bugMailRecorder, recordAccountMail, recordReportMail } from "./queue/record-deliveries.ts";
import { startSender } from "./queue/sender.ts";
import { openMailFolder } from "./transport/mail-folder.ts";
import { openSmtp } from "./transport/smtp.ts";
import { watchHandlers } from "./watching/watch-handlers.ts";
import { startWebhooks } from "./webhooks/deliver-webhooks.ts";
import { webhookHandlers } from "./webhooks/webhook-handlers.ts";
import { cachedIdentities } from "./writing/identities.ts";
import { cachedPicks } from "./writing/picked-templates.ts";

async function setUp(runtime: Runtime): Promise<Needs> {
  const { settings, bus, log } = runtime;
  const needs: Needs = {
    ...runtime,
    catalog: cachedCatalog(bus),
    directory: cachedDirectory(bus),
    templates: createTemplates(settings, (message) => log.warn(message)),
    stored: storedTemplates(runtime, "notifications"),
    preferencesOf: cachedPreferences(runtime),
    identityOf: cachedIdentities(bus),
    picks: cachedPicks(runtime),
    extensions: watchExtensions(runtime),
    replyKey: await loadReplyKey(runtime.db),
    wakeSender: () => sender.wake(),
    wakeWebhooks: () => webhooks.wake(),
  };
  const transport = settings.smtpUrl ? openSmtp(settings.smtpUrl) : openMailFolder(settings.home);
  runtime.onStop(transport.close);
  runtime.consume({ name: "invitations", source: "auth", handle: (event) => recordAccountMail(needs, event) });
  runtime.consume({ name: "reports", source: "reports", handle: (event) => recordReportMail(needs, event) });
  const bugEvents = runtime.consume({
    name: "mail",
    source: "bugs",
    types: [events.bugCreated, events.bugChanged],
    atOnce: 100,
    handle: bugMailRecorder(needs),
  });
  const sender = startSender(needs, transport, bugEvents);
  runtime.onStop(sender.stop);
  runtime.onStop(keepDigestsOnTime(needs).stop);
  const webhooks = startWebhooks(needs);
  runtime.onStop(webhooks.stop);
  runtime.measure(() => measureQueues(runtime.db));
  if (settings.imapUrl)
    runtime.onStop((await import("./incoming/read-mailbox.ts")).readMailbox(needs, settings.imapUrl).stop);
  return needs;
}

export function start(settings: ConnectedSettings): Promise<RunningService> {
  const portable = ["watches", "preferences", "templates", "pickedTemplates", "productAddresses"];
  const handlers = [
    ...webhookHandlers,
    ...watchHandlers,
    ...mailHandlers,
    ...templateHandlers,
    ...templateEditors,
    ...preferenceHandlers,
    ...incomingHandlers,
  ];
  return runService(settings, {
    name: "notifications",
    migrations,
    portable,
    afterRestore: sendNothingOld,
    setUp,
    handlers,
  });
}
