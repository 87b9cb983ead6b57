import { trace } from "@opentelemetry/api";
import { type Logger, pino, stdTimeFunctions } from "pino";
import type { Settings } from "../settings/settings-schema.ts";

export type { Logger };

const terminal = {
  write(line: string): void {
    const { time, level, service, logger = service, msg, err, traceId: _, ...rest } = JSON.parse(line);
    const details = Object.keys(rest).length > 0 ? ` ${JSON.stringify(rest)}` : "";
    process.stderr.write(`${time.slice(11, 19)} ${level} ${logger}: ${msg}${details}${err ? `\n${err.stack}` : ""}\n`);
  },
};

/** JSON lines on standard error, or readable ones when that is a terminal. */
export function createLogger(service: string, settings: Pick<Settings, "logLevel" | "logLevels">): Logger {
  return pino(
    {
      level: settings.logLevels[service] ?? settings.logLevel,
      base: { service },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      mixin: () => ({ traceId: trace.getActiveSpan()?.spanContext().traceId }),
    },
    process.stderr.isTTY ? terminal : process.stderr,
  );
}
