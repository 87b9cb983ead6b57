// What a command needs before telemetry starts. Nothing here may import a library that telemetry patches.
export { type ServiceName, serviceNames } from "@lacewing/contracts";
export { DiskFullError, databaseFullError, hasRoom, isDiskFull, tellsOfFullDisk, watchedFolders } from "./disk.ts";
export { product } from "./product.ts";
export { removeAtExit } from "./remove-at-exit.ts";
export { decodeLeniently, decodeText, utf16Of } from "./settings/decode-text.ts";
export { loadSettings } from "./settings/load-settings.ts";
export type { ConnectedSettings, Settings } from "./settings/settings-schema.ts";
export { type ChainEntry, chainEntry, defaultChain } from "./settings/sign-in-settings.ts";
export { extensionNames, foldersIn, statOf } from "./site-folder.ts";
export { StartError } from "./start-error.ts";
export { startTelemetry } from "./telemetry/start-telemetry.ts";
export { type RestartLimit, TimeLimitError, withinTime } from "./within-time.ts";
