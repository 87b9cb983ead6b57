apiVersion: apps/v1
kind: StatefulSet
metadata: { name: mongodb }
spec:
  serviceName: mongodb
  selector: { matchLabels: { app.kubernetes.io/name: mongodb } }
  template:
    metadata: { labels: { app.kubernetes.io/name: mongodb } }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: mongodb
          image: mongo:8.0
          command: [sh, /scripts/start.sh]
          env:
            - { name: MONGO_INITDB_ROOT_USERNAME, value: operator }
            - {
                name: MONGO_INITDB_ROOT_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: MONGODB_PASSWORD_OPERATOR } },
              }
            - { name: MONGODB_KEY, valueFrom: { secretKeyRef: { name: lacewing-servers, key: MONGODB_KEY } } }
          ports: [{ name: mongodb, containerPort: 27017 }]
          readinessProbe: { tcpSocket: { port: mongodb } }
          resources: { requests: { cpu: 500m, memory: 2Gi }, limits: { memory: 4Gi } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: data, mountPath: /data/db }, { name: scripts, mountPath: /scripts }]
      volumes: [{ name: scripts, configMap: { name: mongodb-scripts } }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 50Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: mongodb }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: mongodb }
  ports: [{ name: mongodb, port: 27017 }]
---
apiVersion: batch/v1
kind: Job
metadata: { name: mongodb-users }
spec:
  backoffLimit: 20
  ttlSecondsAfterFinished: 600
  template:
    metadata: { labels: { app.kubernetes.io/component: command } }
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: users
          image: mongo:8.0
          command: [mongosh, --nodb, /scripts/users.js]
          env: [{ name: MONGODB_MEMBER, value: "mongodb-0.mongodb:27017" }, { name: HOME, value: /tmp }]
          envFrom: [{ secretRef: { name: lacewing-servers } }]
          resources: { requests: { cpu: 100m, memory: 256Mi }, limits: { memory: 512Mi } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts: [{ name: scripts, mountPath: /scripts }]
      volumes: [{ name: scripts, configMap: { name: mongodb-scripts } }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: mongodb }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/name: mongodb } }
  ingress:
    - from:
        - podSelector:
            {
              matchExpressions:
                [
                  {
                    key: app.kubernetes.io/component,
                    operator: In,
                    values: [auth, bugs, notifications, reports, command],
                  },
                ],
            }
