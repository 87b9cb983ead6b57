import {
  type Operation,
  ops,
  runtimeOperations,
  type ServiceName,
  serviceNames,
  storingServices,
  streamOf,
} from "@lacewing/contracts";

/** `operator` is the `lacewing` command, and `reader` an outside tool that follows the events of bugs. */
export const natsUsers = [...serviceNames, "operator", "reader"] as const;
export type NatsUser = (typeof natsUsers)[number];

interface Permissions {
  publish: string[];
  subscribe: string[];
}

const everyService = [ops.readVerificationKey, ops.readDirectory, ops.readCatalog, ops.getPreferenceDefaults];
const ofExtensions = [ops.readExtensionValues, ops.writeExtensionValue];

/** The internal operations that each may call. They trust their caller, so this list is all that guards them. */
const internalCalls: Record<ServiceName, Operation[]> = {
  auth: [ops.isGroupInUse, ops.issueSetupLink],
  bugs: [
    ops.actFor,
    ops.ensurePeople,
    ops.exportPeople,
    ops.importPeople,
    ...ofExtensions,
    ...storingServices.flatMap((name) => [runtimeOperations(name).readPortable, runtimeOperations(name).writePortable]),
  ],
  notifications: [
    ops.actFor,
    ops.issueInvitationLink,
    ops.issueTemporaryPassword,
    ops.issueRegistrationCode,
    ...ofExtensions,
  ],
  reports: [ops.readLongTexts, ops.readBugOfEvent],
  gateway: [
    ops.identify,
    ops.recognise,
    ops.readSignInWays,
    ops.signInFrom,
    ops.beginProviderSignIn,
    ops.finishProviderSignIn,
    ops.endProviderSessions,
    ops.checkLink,
    ...ofExtensions,
  ],
};

/** Whose events each consumes. */
const sources: Record<ServiceName, ServiceName[]> = {
  auth: storingServices,
  bugs: [],
  notifications: ["auth", "bugs", "reports"],
  reports: ["bugs"],
  gateway: [],
};

function ofService(name: ServiceName): Permissions {
  const stores = name !== "gateway";
  const stream = streamOf(name);
  return {
    publish: [
      ...["lacewing.calls.>", "lacewing.parts.>", "lacewing.internal.*.readAddress", "lacewing.status"],
      ...[...everyService, ...internalCalls[name]].map(({ subject }) => subject),
      ...(stores
        ? [
            `lacewing.events.${name}.>`,
            `lacewing.notices.${name}.>`,
            `$JS.API.STREAM.*.${stream}`,
            `$JS.API.STREAM.MSG.GET.${stream}`,
          ]
        : []),
      ...sources[name].flatMap((source) => [
        ...[runtimeOperations(source).readEvent, runtimeOperations(source).readEventHead].map(({ subject }) => subject),
        ...["$JS.API.CONSUMER.*", "$JS.API.CONSUMER.MSG.NEXT", "$JS.ACK"].map(
          (start) => `${start}.${streamOf(source)}.>`,
        ),
        `$JS.ACK.*.*.${streamOf(source)}.>`,
        `$JS.API.STREAM.INFO.${streamOf(source)}`,
      ]),
    ],
    subscribe: [
      ...[`_INBOX_${name}.>`, "lacewing.events.>", "lacewing.notices.>", "lacewing.status"],
      ...(stores ? [`lacewing.calls.${name}.>`, `lacewing.internal.${name}.>`, `lacewing.parts.${name}.>`] : []),
    ],
  };
}

function permissionsOf(user: NatsUser): Permissions {
  if (user === "operator") return { publish: [">"], subscribe: [">"] };
  if (user !== "reader") return ofService(user);
  return {
    publish: [`$JS.API.STREAM.INFO.${streamOf("bugs")}`, `$JS.API.STREAM.MSG.GET.${streamOf("bugs")}`],
    subscribe: ["lacewing.events.bugs.>", "_INBOX.>"],
  };
}

/** The `authorization` block of a server's configuration. `passwordOf` gives each as it is to stand there. */
export function natsAuthorization(passwordOf: (user: NatsUser) => string): string {
  const list = (subjects: string[]): string =>
    `[\n${subjects.map((subject) => `          "${subject}"\n`).join("")}        ]`;
  const users = natsUsers.map((user) => {
    const { publish, subscribe } = permissionsOf(user);
    const lines = [
      `user: ${user}`,
      `password: ${passwordOf(user)}`,
      "permissions {",
      `  publish: ${list(publish)}`,
      `  subscribe: ${list(subscribe)}`,
    ];
    // A service may answer whoever asks it, and reach no inbox otherwise.
    const answers = user === "reader" || user === "operator" ? [] : ['  allow_responses: { max: 1, expires: "15m" }'];
    return `    {\n${[...lines, ...answers, "}"].map((line) => `      ${line}\n`).join("")}    }\n`;
  });
  return `authorization {\n  users = [\n${users.join("")}  ]\n}\n`;
}
