# For a MongoDB, a NATS and a Keycloak that you have. Their addresses are in each service's secret.
namespace: lacewing
resources: [../../base]
components: [../../components/site-folder]
configMapGenerator:
  - name: lacewing-settings
    behavior: merge
    literals: [LACEWING_NATS_REPLICAS=3]
