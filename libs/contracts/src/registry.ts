import { bugEvents } from "./bugs/bug-events.ts";
import { bugOperations } from "./bugs/bug-operations.ts";
import { formOperations } from "./bugs/form-operations.ts";
import { catalogEvents } from "./catalog/catalog-events.ts";
import { effectOperations } from "./catalog/effect-operations.ts";
import { fieldOperations } from "./catalog/field-operations.ts";
import { productOperations } from "./catalog/product-operations.ts";
import { ruleOperations } from "./catalog/rule-operations.ts";
import { extensionOperations } from "./extension-operations.ts";
import { importEvents, importOperations } from "./import/index.ts";
import { eventOperations } from "./integrations/event-operations.ts";
import { repositoryEvents, repositoryOperations } from "./integrations/repository-operations.ts";
import { webhookEvents, webhookOperations } from "./integrations/webhook-operations.ts";
import { mailEvents, mailOperations } from "./mail/index.ts";
import { type Operation, serviceNames } from "./operation.ts";
import { groupOperations } from "./people/group-operations.ts";
import { peopleEvents } from "./people/people-events.ts";
import { peopleOperations } from "./people/people-operations.ts";
import { preferenceDefaultOperations } from "./people/preference-defaults.ts";
import { sentFormOperations } from "./people/sent-form-operations.ts";
import { sessionOperations } from "./people/session-operations.ts";
import { reportOperations } from "./reports/index.ts";
import { chartOperations, reportEvents } from "./reports/report-operations.ts";
import { runtimeOperations } from "./runtime-operations.ts";
import { searchOperations } from "./search/index.ts";
import { statusOperations } from "./status-operations.ts";
import { templateEvents, templateOperations } from "./template-operations.ts";

export const ops = {
  ...sessionOperations,
  ...sentFormOperations,
  ...peopleOperations,
  ...groupOperations,
  ...productOperations,
  ...fieldOperations,
  ...ruleOperations,
  ...effectOperations,
  ...searchOperations,
  ...bugOperations,
  ...formOperations,
  ...importOperations,
  ...mailOperations,
  ...reportOperations,
  ...chartOperations,
  ...extensionOperations,
  ...eventOperations,
  ...webhookOperations,
  ...statusOperations,
  ...repositoryOperations,
  ...preferenceDefaultOperations,
};

export const events = {
  ...peopleEvents,
  ...catalogEvents,
  ...bugEvents,
  ...mailEvents,
  ...templateEvents,
  ...reportEvents,
  ...webhookEvents,
  ...repositoryEvents,
  ...importEvents,
};

export const storingServices = serviceNames.filter((name) => name !== "gateway");

export const allOperations: Operation[] = [
  ...Object.values(ops),
  ...Object.values(templateOperations).flatMap((each): Operation[] => Object.values(each)),
  ...storingServices.flatMap((name): Operation[] => Object.values(runtimeOperations(name))),
];
