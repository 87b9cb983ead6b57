import ipaddr from "ipaddr.js";
import { z } from "zod";
import { defaultChain, fromVariable, levelsByLogger, logLevel, onOrOff, signInChain } from "./sign-in-settings.ts";

const port = (lowest: number) => {
  const error = `must be a whole number from ${lowest} to 65535`;
  return z.coerce.number({ error }).int({ error }).min(lowest, { error }).max(65535, { error });
};

const address = (schemes: string[], example: string) =>
  z.string().regex(new RegExp(`^(${schemes.join("|")})://\\S+$`), { error: `must be an address such as ${example}` });

const amount = (unit: string, most: number) => {
  const error = `must be a number of ${unit}, more than 0 and at most ${most}`;
  return z.coerce.number({ error }).positive({ error }).max(most, { error });
};

const RATE_LIMIT_FORM = "must be a whole number of requests in a minute, or 0 for no limit";

const list = z.preprocess(
  (value) => (typeof value === "string" ? value.split(",").map((item) => item.trim()) : value),
  z.array(z.string().min(1), { error: "must be a list" }),
);

const baseUrl = z
  .url({ protocol: /^https?$/, error: "must be an address such as https://bugs.example.com/tracker", abort: true })
  .refine((url) => /^https?:\/\/[^?#@]+$/.test(url), { error: "must not hold a query, a fragment or a user name" })
  .transform((url) => new URL(url).href.replace(/(?<!\/)\/+$/, ""));

/** Each key is a key of `lacewing.yaml`, and in capitals a variable: `baseUrl` is `LACEWING_BASE_URL`. */
export const settingsSchema = z.strictObject({
  port: port(1).default(3000),
  host: z.string().min(1).default("127.0.0.1"),
  baseUrl: baseUrl.optional(),
  trustedProxies: list.default([]),
  /** The private and loopback addresses that webhooks and imports may call. */
  allowedAddresses: list
    .refine((all) => all.every((each) => ipaddr.isValid(each) || ipaddr.isValidCIDR(each)), {
      error: "must list addresses or ranges such as 10.0.0.0/8",
    })
    .default([]),
  mongodbUrl: address(["mongodb", "mongodb\\+srv"], "mongodb://db.example.com/lacewing?replicaSet=rs0").optional(),
  mongodbVersion: z
    .string({ error: 'must be a version such as "8.0.4"' })
    .regex(/^\d+\.\d+\.\d+$/, { error: "must be a version such as 8.0.4" })
    .optional(),
  natsUrl: address(["nats", "tls"], "nats://user:password@nats.example.com:4222").optional(),
  smtpUrl: address(["smtp", "smtps"], "smtp://user:password@mail.example.com:587").optional(),
  mailFrom: z
    .string()
    .regex(/^[^\r\n]+@[^\r\n]+$/, { error: "must be an e-mail address" })
    .optional(),
  imapUrl: address(["imap", "imaps"], "imaps://user:password@mail.example.com/INBOX").optional(),
  imapSeconds: amount("seconds", 3_600).default(30),
  mailInAddress: z
    .string()
    .regex(/^[^\s@+]+@[^\s@]+$/, { error: "must be an e-mail address without a +" })
    .optional(),
  /** The name by which the receiving server signs its `Authentication-Results`. */
  mailInServer: z.string().min(1).optional(),
  adminEmail: z.email({ pattern: z.regexes.html5Email, error: "must be an e-mail address" }).optional(),
  adminPassword: z.string().min(8, { error: "must have at least 8 characters" }).optional(),
  /** Left out, they are English and every other that has a folder. */
  languages: list.optional(),
  /** More values of `ctype`, each with its media type. */
  contentTypes: z
    .preprocess(
      fromVariable("{", "}"),
      z.record(
        z.string().regex(/^[a-z0-9]+$/),
        z.string().regex(/^[\w.+-]+\/[\w.+-]+(; ?[\w-]+=[\w.-]+)*$/, { error: "must be a type such as text/markdown" }),
        { error: 'must hold lines such as "md: text/markdown"' },
      ),
    )
    .default({}),
  attachmentLimitMb: z.coerce
    .number({ error: "must be a number of megabytes" })
    .positive({ error: "must be more than 0" })
    .default(100),
  signInChain: signInChain.prefault(defaultChain),
  signInTimeoutSeconds: amount("seconds", 30).default(5),
  sessionDays: amount("days", 400).default(30),
  selfRegistration: onOrOff.default(false),
  logLevel: logLevel.default("info"),
  /** By logger: a service, or `auth.` and the name of a sign-in handler. */
  logLevels: levelsByLogger.default({}),
  /** Where a service other than the gateway listens for streams and health checks. Port 0 is any free one. */
  serviceHost: z.string().min(1).default("127.0.0.1"),
  servicePort: port(0).default(0),
  /** Where a process offers `/metrics`, on `serviceHost`. */
  metricsPort: port(1).optional(),
  /** Copies of each stream: 3 in a NATS cluster. */
  natsReplicas: z.coerce
    .number()
    .pipe(z.literal([1, 3, 5], { error: "must be 1, 3 or 5" }))
    .default(1),
  /** Requests that an instance works on at once. Further ones get a 503. */
  maxRequests: amount("requests", 100_000).default(500),
  /** Requests in a minute from one person, or from one address without a person. Further ones get a 429. */
  rateLimit: z.coerce
    .number({ error: RATE_LIMIT_FORM })
    .int({ error: RATE_LIMIT_FORM })
    .min(0, { error: RATE_LIMIT_FORM })
    .optional(),
  /** How long an instance goes on serving after it was told to stop, while a load balancer takes it out. */
  drainSeconds: amount("seconds", 30).optional(),
});

export type Settings = Omit<z.output<typeof settingsSchema>, "baseUrl"> & {
  /** The site's folder, absolute. */
  home: string;
  /** The start of every link, without a closing slash. It may hold a path. */
  baseUrl: string;
};

/** Settings once both servers are known, whether the site's own or the embedded ones. */
export type ConnectedSettings = Settings & { mongodbUrl: string; natsUrl: string };
