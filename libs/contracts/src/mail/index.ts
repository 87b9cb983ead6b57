import { configurationChange, eventType } from "../event.ts";
import { deliveryOperations } from "./delivery-operations.ts";
import { watchOperations } from "./watch-operations.ts";

export type { MailTemplatesView, MailView } from "./delivery-operations.ts";
export { mailState, secretMailKinds } from "./delivery-operations.ts";
export type { WatchState, WatchView } from "./watch-operations.ts";

export const mailOperations = { ...watchOperations, ...deliveryOperations };

export const mailEvents = {
  mailTemplatesChanged: eventType(
    "notifications",
    "mail-templates.changed",
    "Other mail templates were picked for a product",
    configurationChange,
  ),
};
