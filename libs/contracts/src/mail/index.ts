import { configurationChange, eventType } from "../event.ts";
import { deliveryOperations } from "./delivery-operations.ts";
import { incomingOperations } from "./incoming-operations.ts";
import { preferenceOperations } from "./preference-operations.ts";
import { watchOperations } from "./watch-operations.ts";

export type { MailTemplatesView, MailView } from "./delivery-operations.ts";
export { mailState, secretMailKinds } from "./delivery-operations.ts";
export type { ReceivedMail } from "./incoming-operations.ts";
export {
  type ChangeKind,
  changeKinds,
  type MailPreferences,
  type MailRelation,
  mailRelations,
  usualMailPreferences,
} from "./preference-operations.ts";
export type { WatchState, WatchView } from "./watch-operations.ts";

export const mailOperations = {
  ...watchOperations,
  ...deliveryOperations,
  ...preferenceOperations,
  ...incomingOperations,
};

export const mailEvents = {
  mailPreferencesChanged: eventType(
    "notifications",
    "mail-preferences.changed",
    "A person chose which mail they get",
    configurationChange,
  ),
  mailAddressChanged: eventType(
    "notifications",
    "mail-address.changed",
    "A product's own address changed",
    configurationChange,
  ),
  mailTemplatesChanged: eventType(
    "notifications",
    "mail-templates.changed",
    "Other mail templates were picked for a product",
    configurationChange,
  ),
};
