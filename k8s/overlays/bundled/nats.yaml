apiVersion: apps/v1
kind: StatefulSet
metadata: { name: nats }
spec:
  serviceName: nats
  replicas: 3
  podManagementPolicy: Parallel
  selector: { matchLabels: { app.kubernetes.io/name: nats } }
  template:
    metadata: { labels: { app.kubernetes.io/name: nats } }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
      topologySpreadConstraints:
        - {
            maxSkew: 1,
            topologyKey: kubernetes.io/hostname,
            whenUnsatisfiable: ScheduleAnyway,
            labelSelector: { matchLabels: { app.kubernetes.io/name: nats } },
          }
      containers:
        - name: nats
          image: nats:2.12-alpine
          args: [--config, /etc/nats/cluster.conf]
          envFrom: [{ secretRef: { name: lacewing-servers } }]
          env:
            - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: NATS_ROUTE_0, value: '"nats://cluster:$(NATS_PASSWORD_CLUSTER)@nats-0.nats:6222"' }
            - { name: NATS_ROUTE_1, value: '"nats://cluster:$(NATS_PASSWORD_CLUSTER)@nats-1.nats:6222"' }
            - { name: NATS_ROUTE_2, value: '"nats://cluster:$(NATS_PASSWORD_CLUSTER)@nats-2.nats:6222"' }
          ports:
            [
              { name: client, containerPort: 4222 },
              { name: cluster, containerPort: 6222 },
              { name: monitor, containerPort: 8222 },
            ]
          readinessProbe: { httpGet: { path: "/healthz?js-server-only=true", port: monitor } }
          resources: { requests: { cpu: 100m, memory: 256Mi }, limits: { memory: 1Gi } }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: data, mountPath: /data }, { name: config, mountPath: /etc/nats }]
      volumes: [{ name: config, configMap: { name: nats-config } }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 20Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: nats }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: nats }
  ports: [{ name: client, port: 4222 }, { name: cluster, port: 6222 }]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: nats }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/name: nats } }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: nats }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/name: nats } }
  ingress:
    - from: [{ podSelector: { matchLabels: { app.kubernetes.io/name: nats } } }]
    - ports: [{ port: client }]
      from: [{ podSelector: { matchExpressions: [{ key: app.kubernetes.io/component, operator: Exists }] } }]
