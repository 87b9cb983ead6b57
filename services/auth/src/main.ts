import { events, ops } from "@lacewing/contracts";
import {
  type ConnectedSettings,
  cached,
  cachedCatalog,
  createKeyedQueue,
  handle,
  type RunningService,
  readStatuses,
  runService,
} from "@lacewing/service";
import { createTemplates } from "@lacewing/templating";
import { auditHandlers, consumeAuditEvents } from "./audit/audit-log.ts";
import { chainAdministrationHandlers } from "./chain/chain-administration.ts";
import { loadChain } from "./chain/load-chain.ts";
import { providerHandlers } from "./chain/providers.ts";
import { recognitionHandlers } from "./chain/recognise.ts";
import { sentFormHandlers } from "./forms/sent-forms.ts";
import { groupHandlers } from "./groups/group-handlers.ts";
import { ensureAdministrator, setupHandlers } from "./links/first-administrator.ts";
import { invitationHandlers } from "./links/invitations.ts";
import { recoveryHandlers } from "./links/recovery.ts";
import { registrationHandlers } from "./links/registrations.ts";
import { temporaryPasswordHandlers } from "./links/temporary-passwords.ts";
import { createLoggers, loggerHandlers } from "./logging/loggers.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { editPeopleHandlers } from "./people/edit-people.ts";
import { foreignPeopleHandlers } from "./people/foreign-people.ts";
import { portablePeopleHandlers } from "./people/portable-people.ts";
import { loadPreferenceDefaults, preferenceDefaultHandlers } from "./people/preferences.ts";
import { profileHandlers } from "./people/profile.ts";
import { readPeopleHandlers } from "./people/read-people.ts";
import { apiKeyHandlers } from "./sessions/api-keys.ts";
import { signInHandlers } from "./sessions/sign-in.ts";
import { tokenHandlers } from "./tokens/issue-tokens.ts";
import { loadSigningKey } from "./tokens/signing-key.ts";

export function start(settings: ConnectedSettings): Promise<RunningService> {
  return runService<Needs>(settings, {
    name: "auth",
    migrations,
    portable: ["preferenceDefaults"],
    async setUp(runtime) {
      const signingKey = await loadSigningKey(runtime.db);
      const loggers = await createLoggers(runtime);
      const needs = {
        ...runtime,
        signingKey,
        loggers,
        chain: await loadChain(runtime, loggers),
        catalog: cachedCatalog(runtime.bus),
        queue: createKeyedQueue(),
        templates: createTemplates(settings, (message) => runtime.log.warn(message)),
        preferenceDefaults: cached(runtime.bus, [events.preferenceDefaultsChanged], () =>
          loadPreferenceDefaults(runtime.db),
        ),
        auditConsumers: consumeAuditEvents(runtime),
      };
      await ensureAdministrator(needs);
      return needs;
    },
    handlers: [
      ...tokenHandlers,
      ...signInHandlers,
      ...recognitionHandlers,
      ...providerHandlers,
      ...chainAdministrationHandlers,
      ...loggerHandlers,
      ...apiKeyHandlers,
      ...temporaryPasswordHandlers,
      ...registrationHandlers,
      ...recoveryHandlers,
      ...setupHandlers,
      ...invitationHandlers,
      ...readPeopleHandlers,
      ...editPeopleHandlers,
      ...foreignPeopleHandlers,
      ...portablePeopleHandlers,
      ...profileHandlers,
      ...preferenceDefaultHandlers,
      ...groupHandlers,
      ...auditHandlers,
      ...sentFormHandlers,
      handle(ops.getStatus, async ({ bus }: Needs) => ({ items: await readStatuses(bus), next: null })),
    ],
  });
}
