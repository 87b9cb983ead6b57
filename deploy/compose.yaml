# node deploy/make-env.mjs > deploy/.env && docker compose -f deploy/compose.yaml up --build
name: lacewing

x-settings: &settings
  LACEWING_BASE_URL: http://localhost:3000
  LACEWING_SERVICE_PORT: "3001"
  LACEWING_METRICS_PORT: "9464"
  OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318

x-service: &service
  image: lacewing
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped
  volumes: ["site:/site"]
  depends_on:
    mongodb-users: { condition: service_completed_successfully }
    nats: { condition: service_started }

services:
  gateway:
    <<: *service
    command: [serve, gateway]
    ports: ["127.0.0.1:3000:3000"]
    environment:
      <<: *settings
      LACEWING_NATS_URL: nats://gateway:${NATS_PASSWORD_GATEWAY:?}@nats:4222
  auth:
    <<: *service
    command: [serve, auth]
    environment:
      <<: *settings
      LACEWING_NATS_URL: nats://auth:${NATS_PASSWORD_AUTH:?}@nats:4222
      LACEWING_MONGODB_URL: mongodb://auth:${MONGODB_PASSWORD_AUTH:?}@mongodb/lacewing?replicaSet=lacewing&authSource=admin
      LACEWING_KEYCLOAK_SECRET: ${LACEWING_KEYCLOAK_SECRET:?}
      LACEWING_SIGN_IN_CHAIN: >-
        [Standard, Key, TmpLogin,
        {handler: Keycloak, parameters: {url: "http://keycloak.localhost:8080", clientSecret: {env: LACEWING_KEYCLOAK_SECRET}}}]
  bugs:
    <<: *service
    command: [serve, bugs]
    environment:
      <<: *settings
      LACEWING_NATS_URL: nats://bugs:${NATS_PASSWORD_BUGS:?}@nats:4222
      LACEWING_MONGODB_URL: mongodb://bugs:${MONGODB_PASSWORD_BUGS:?}@mongodb/lacewing?replicaSet=lacewing&authSource=admin
  notifications:
    <<: *service
    command: [serve, notifications]
    environment:
      <<: *settings
      LACEWING_NATS_URL: nats://notifications:${NATS_PASSWORD_NOTIFICATIONS:?}@nats:4222
      LACEWING_MONGODB_URL: mongodb://notifications:${MONGODB_PASSWORD_NOTIFICATIONS:?}@mongodb/lacewing?replicaSet=lacewing&authSource=admin
      LACEWING_SMTP_URL: smtp://mail:1025
  reports:
    <<: *service
    command: [serve, reports]
    environment:
      <<: *settings
      LACEWING_NATS_URL: nats://reports:${NATS_PASSWORD_REPORTS:?}@nats:4222
      LACEWING_MONGODB_URL: mongodb://reports:${MONGODB_PASSWORD_REPORTS:?}@mongodb/lacewing?replicaSet=lacewing&authSource=admin

  # For the command: docker compose -f deploy/compose.yaml run --rm lacewing backup /site/backup.tgz
  lacewing:
    <<: *service
    profiles: [command]
    restart: "no"
    environment:
      LACEWING_BASE_URL: http://localhost:3000
      LACEWING_NATS_URL: nats://operator:${NATS_PASSWORD_OPERATOR:?}@nats:4222
      LACEWING_MONGODB_URL: mongodb://operator:${MONGODB_PASSWORD_OPERATOR:?}@mongodb/lacewing?replicaSet=lacewing&authSource=admin

  mongodb:
    image: mongo:8.0
    restart: unless-stopped
    entrypoint: [sh, /scripts/start.sh]
    user: "999:999"
    environment:
      MONGO_INITDB_ROOT_USERNAME: operator
      MONGO_INITDB_ROOT_PASSWORD: ${MONGODB_PASSWORD_OPERATOR:?}
      MONGODB_KEY: ${MONGODB_KEY:?}
    volumes: ["mongodb:/data/db", "./mongodb:/scripts:ro"]
  mongodb-users:
    image: mongo:8.0
    restart: on-failure
    entrypoint: [mongosh, --nodb, /scripts/users.js]
    env_file: .env
    environment: { MONGODB_MEMBER: "mongodb:27017" }
    volumes: ["./mongodb:/scripts:ro"]
    depends_on: [mongodb]
  nats:
    image: nats:2.12-alpine
    restart: unless-stopped
    command: [--config, /etc/nats/users.conf, --jetstream, --store_dir, /data]
    env_file: .env
    volumes: ["nats:/data", "./nats/users.conf:/etc/nats/users.conf:ro"]
  keycloak:
    image: quay.io/keycloak/keycloak:26.7.3
    restart: unless-stopped
    command: [start-dev, --import-realm]
    ports: ["127.0.0.1:8080:8080"]
    # Browsers take this name for their own host, and the services find the container by it.
    networks: { default: { aliases: [keycloak.localhost] } }
    environment:
      KC_BOOTSTRAP_ADMIN_USERNAME: admin
      KC_BOOTSTRAP_ADMIN_PASSWORD: ${KEYCLOAK_PASSWORD:?}
      LACEWING_BASE_URL: http://localhost:3000
      LACEWING_KEYCLOAK_SECRET: ${LACEWING_KEYCLOAK_SECRET:?}
    volumes:
      ["keycloak:/opt/keycloak/data", "./keycloak/lacewing-realm.json:/opt/keycloak/data/import/lacewing-realm.json:ro"]
  mail:
    image: axllent/mailpit:v1.27
    ports: ["127.0.0.1:8025:8025"]
  collector:
    image: otel/opentelemetry-collector:0.135.0
    volumes: ["./observability/collector.yaml:/etc/otelcol/config.yaml:ro"]
  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./observability/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./observability/alerts.yaml:/etc/prometheus/alerts.yaml:ro
  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3030:3000"]
    environment: { GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?}" }
    volumes:
      - ./observability/grafana-source.yaml:/etc/grafana/provisioning/datasources/lacewing.yaml:ro
      - ./observability/grafana-dashboards.yaml:/etc/grafana/provisioning/dashboards/lacewing.yaml:ro
      - ./observability/dashboard.json:/dashboards/lacewing.json:ro

volumes: { site: {}, mongodb: {}, nats: {}, keycloak: {} }
