import { configurationChange, eventType } from "../event.ts";

export const peopleEvents = {
  personChanged: eventType("auth", "person.changed", "A person was created or changed", configurationChange),
  personInvited: eventType("auth", "person.invited", "A person is to get an invitation", configurationChange),
  groupChanged: eventType("auth", "group.changed", "A group was created, changed or deleted", configurationChange),
  sessionStarted: eventType("auth", "session.started", "A person signed in", configurationChange),
  sessionEnded: eventType("auth", "session.ended", "A person signed out", configurationChange),
  keyChanged: eventType("auth", "key.changed", "An API key was created or revoked", configurationChange),
};
