apiVersion: apps/v1
kind: Deployment
metadata: { name: lacewing-auth }
spec:
  template:
    spec:
      containers:
        - name: lacewing
          env:
            - { name: NATS_PASSWORD, valueFrom: { secretKeyRef: { name: lacewing-servers, key: NATS_PASSWORD_AUTH } } }
            - { name: LACEWING_NATS_URL, value: "nats://auth:$(NATS_PASSWORD)@nats-0.nats,nats-1.nats,nats-2.nats" }
            - {
                name: MONGODB_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: MONGODB_PASSWORD_AUTH } },
              }
            - {
                name: LACEWING_MONGODB_URL,
                value: "mongodb://auth:$(MONGODB_PASSWORD)@mongodb-0.mongodb/lacewing?replicaSet=lacewing&authSource=admin",
              }
            - {
                name: LACEWING_KEYCLOAK_SECRET,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: LACEWING_KEYCLOAK_SECRET } },
              }
            - name: LACEWING_SIGN_IN_CHAIN
              value: "[Standard, Key, TmpLogin, {handler: Keycloak, parameters: {url: 'https://sso.example.com', clientSecret: {env: LACEWING_KEYCLOAK_SECRET}}}]"
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lacewing-bugs }
spec:
  template:
    spec:
      containers:
        - name: lacewing
          env:
            - { name: NATS_PASSWORD, valueFrom: { secretKeyRef: { name: lacewing-servers, key: NATS_PASSWORD_BUGS } } }
            - { name: LACEWING_NATS_URL, value: "nats://bugs:$(NATS_PASSWORD)@nats-0.nats,nats-1.nats,nats-2.nats" }
            - {
                name: MONGODB_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: MONGODB_PASSWORD_BUGS } },
              }
            - {
                name: LACEWING_MONGODB_URL,
                value: "mongodb://bugs:$(MONGODB_PASSWORD)@mongodb-0.mongodb/lacewing?replicaSet=lacewing&authSource=admin",
              }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lacewing-notifications }
spec:
  template:
    spec:
      containers:
        - name: lacewing
          env:
            - {
                name: NATS_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: NATS_PASSWORD_NOTIFICATIONS } },
              }
            - {
                name: LACEWING_NATS_URL,
                value: "nats://notifications:$(NATS_PASSWORD)@nats-0.nats,nats-1.nats,nats-2.nats",
              }
            - {
                name: MONGODB_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: MONGODB_PASSWORD_NOTIFICATIONS } },
              }
            - {
                name: LACEWING_MONGODB_URL,
                value: "mongodb://notifications:$(MONGODB_PASSWORD)@mongodb-0.mongodb/lacewing?replicaSet=lacewing&authSource=admin",
              }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lacewing-reports }
spec:
  template:
    spec:
      containers:
        - name: lacewing
          env:
            - {
                name: NATS_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: NATS_PASSWORD_REPORTS } },
              }
            - { name: LACEWING_NATS_URL, value: "nats://reports:$(NATS_PASSWORD)@nats-0.nats,nats-1.nats,nats-2.nats" }
            - {
                name: MONGODB_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: MONGODB_PASSWORD_REPORTS } },
              }
            - {
                name: LACEWING_MONGODB_URL,
                value: "mongodb://reports:$(MONGODB_PASSWORD)@mongodb-0.mongodb/lacewing?replicaSet=lacewing&authSource=admin",
              }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: lacewing-gateway }
spec:
  template:
    spec:
      containers:
        - name: lacewing
          env:
            - {
                name: NATS_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: NATS_PASSWORD_GATEWAY } },
              }
            - { name: LACEWING_NATS_URL, value: "nats://gateway:$(NATS_PASSWORD)@nats-0.nats,nats-1.nats,nats-2.nats" }
