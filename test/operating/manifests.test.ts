import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { healthRoutes, product } from "@lacewing/service";
import { loadSettings } from "@lacewing/service/boot";
import { describe, expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { settingsSchema } from "../../libs/service/src/settings/settings-schema.ts";
import { describeWith, runCommand, runProgram, temporaryFolder } from "../harness/index.ts";

const read = (path) => readFileSync(join(product.root, path), "utf8");
const ofImage = Object.fromEntries(
  /^ENV (.*)$/m
    .exec(read("deploy/Dockerfile"))[1]
    .split(" ")
    .map((pair) => pair.split("=")),
);

/** The settings that a container of our image gets. Loading them refuses a variable or a value that is none of ours. */
function settingsOf(variables) {
  const filled = Object.entries(variables).map(([name, value]) => [
    name,
    value.replace(/\$\(\w+\)|\$\{\w+:\?\}/g, "secret"),
  ]);
  const env = { ...ofImage, ...Object.fromEntries(filled), LACEWING_HOME: temporaryFolder() };
  const known = Object.keys(settingsSchema.shape).map(
    (key) => `LACEWING_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`,
  );
  const isOurs = (name) => [...known, "LACEWING_HOME"].includes(name) || env.LACEWING_SIGN_IN_CHAIN?.includes(name);
  expect(Object.keys(env).filter((name) => name.startsWith("LACEWING_") && !isOurs(name))).toEqual([]);
  return loadSettings(env);
}

describeWith(["kustomize", "kubernetes-validate"], "the Kubernetes manifests", () => {
  describe.each(["bundled", "existing"])("of the overlay %s", (overlay) => {
    const text = runProgram("kustomize", ["build", join(product.root, "k8s/overlays", overlay)]);
    const objects = parseAllDocuments(text).map((document) => document.toJS());
    const find = (kind, name) => objects.find((each) => each.kind === kind && each.metadata.name === name);

    test("fit the schemas, and hold no secret", () => {
      const file = join(temporaryFolder(), "all.yaml");
      writeFileSync(file, text);
      expect(runProgram("kubernetes-validate", ["--strict", file]).match(/^INFO .* passed/gm)).toHaveLength(
        objects.length,
      );
      expect(objects.map(({ kind }) => kind)).not.toContain("Secret");
      expect(text).not.toMatch(/:\/\/\w+:(?!\$)[^@\s/]+@/);
      const [{ backend }] = find("Ingress", "lacewing-gateway").spec.rules[0].http.paths;
      expect(backend.service).toEqual({ name: "lacewing-gateway", port: { name: "http" } });
    });

    test.each(serviceNames)("run %s with a command, ports, probes and variables that it has", (service) => {
      const name = `lacewing-${service}`;
      const { metadata, spec } = find("Deployment", name).spec.template;
      const [container] = spec.containers;
      expect(container.args).toEqual(["serve", service]);
      const settings = settingsOf({
        ...find("ConfigMap", container.envFrom[0].configMapRef.name).data,
        ...Object.fromEntries((container.env ?? []).map(({ name, value = "secret" }) => [name, value])),
      });
      expect(container.ports).toEqual([
        { name: "http", containerPort: service === "gateway" ? settings.port : settings.servicePort },
        { name: "metrics", containerPort: settings.metricsPort },
      ]);
      const probed = ["startupProbe", "livenessProbe", "readinessProbe"].map((probe) => container[probe].httpGet.path);
      expect(healthRoutes(() => true).stack.map(({ route }) => route.path)).toEqual([...new Set(probed)]);
      if (overlay === "bundled") expect(settings.natsUrl).toMatch(`nats://${service}:`);
      expect(spec.securityContext.runAsNonRoot).toBe(true);
      expect(container.securityContext).toMatchObject({
        readOnlyRootFilesystem: true,
        allowPrivilegeEscalation: false,
      });

      expect(find("HorizontalPodAutoscaler", name).spec.scaleTargetRef.name).toBe(name);
      expect(metadata.labels["app.kubernetes.io/component"]).toBe(service);
      expect(find("Service", name).spec.selector).toEqual(metadata.labels);
      expect(find("PodDisruptionBudget", name).spec.selector.matchLabels).toEqual(metadata.labels);
      expect(find("NetworkPolicy", name).spec.podSelector.matchLabels).toEqual(metadata.labels);
    });
  });
});

test("compose runs each service with variables that it has, and every password that it needs is generated", async () => {
  const { services } = parse(read("deploy/compose.yaml"), { merge: true });
  for (const name of serviceNames) {
    expect(services[name].command).toEqual(["serve", name]);
    const { natsUrl, metricsPort } = settingsOf(services[name].environment);
    expect(natsUrl).toMatch(`nats://${name}:`);
    const [scraped] = parse(read("deploy/observability/prometheus.yaml")).scrape_configs[0].dns_sd_configs;
    expect(scraped).toMatchObject({ names: expect.arrayContaining([name]), port: metricsPort });
  }
  const { stdout } = await runCommand([], { program: [process.execPath, "deploy/make-env.mjs"] });
  const needed = (read("deploy/compose.yaml") + read("deploy/nats/users.conf")).match(/(?<=\$\{?)[A-Z_]{5,}/g);
  expect(stdout.match(/^\w+/gm)).toEqual(expect.arrayContaining(needed));
});

test("the NATS users that are deployed are those that the tests run under", async () => {
  expect((await runCommand(["nats-users"])).stdout).toBe(read("deploy/nats/users.conf"));
});
