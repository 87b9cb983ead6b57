export { freePort } from "./free-port.ts";
export { startMongodb } from "./mongodb/start-mongodb.ts";
export { natsProgram } from "./nats/nats-program.ts";
export { startNats } from "./nats/start-nats.ts";
export { obtainProgram } from "./obtain/obtain-program.ts";
export { pinnedPackagesFit } from "./obtain/pinned-package.ts";

export { urlAs } from "./service-users.ts";
