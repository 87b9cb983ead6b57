import { z } from "zod";
import { configurationChange, eventType } from "../event.ts";

export const peopleEvents = {
  personChanged: eventType("auth", "person.changed", "A person was created or changed", configurationChange),
  personInvited: eventType("auth", "person.invited", "A person is to get an invitation", configurationChange),
  groupChanged: eventType("auth", "group.changed", "A group was created, changed or deleted", configurationChange),
  sessionStarted: eventType("auth", "session.started", "A person signed in", configurationChange),
  sessionEnded: eventType("auth", "session.ended", "A person signed out", configurationChange),
  keyChanged: eventType("auth", "key.changed", "An API key was created or revoked", configurationChange),
  passwordForgotten: eventType("auth", "person.forgot", "A person is to get a temporary password", configurationChange),
  registrationRequested: eventType(
    "auth",
    "registration.requested",
    "An address is to get a link that creates an account",
    configurationChange,
  ),
  preferenceDefaultsChanged: eventType(
    "auth",
    "preferences.changed",
    "The defaults of preferences changed",
    configurationChange,
  ),
  loggerChanged: eventType("auth", "logger.changed", "A logger's level was changed", configurationChange),
  chainLoaded: eventType(
    "auth",
    "chain.loaded",
    "An instance of auth has started, with these sign-in handlers",
    z.object({ handlers: z.array(z.string()) }),
  ),
};
