# Brings MongoDB, a NATS cluster and Keycloak. The passwords are in the secret lacewing-servers.
namespace: lacewing
resources:
  [
    ../../base,
    ../../../deploy/mongodb,
    ../../../deploy/nats,
    ../../../deploy/keycloak,
    mongodb.yaml,
    nats.yaml,
    keycloak.yaml,
  ]
configMapGenerator:
  - name: lacewing-settings
    behavior: merge
    literals: [LACEWING_NATS_REPLICAS=3]
patches:
  - path: credentials.yaml
