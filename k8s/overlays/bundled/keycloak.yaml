apiVersion: apps/v1
kind: StatefulSet
metadata: { name: keycloak }
spec:
  serviceName: keycloak
  selector: { matchLabels: { app.kubernetes.io/name: keycloak } }
  template:
    metadata: { labels: { app.kubernetes.io/name: keycloak } }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: keycloak
          image: quay.io/keycloak/keycloak:26.7.3
          args:
            [
              start,
              --import-realm,
              --db=dev-file,
              --cache=local,
              --http-enabled=true,
              --proxy-headers=xforwarded,
              "--hostname=https://sso.example.com",
            ]
          env:
            - { name: KC_BOOTSTRAP_ADMIN_USERNAME, value: admin }
            - {
                name: KC_BOOTSTRAP_ADMIN_PASSWORD,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: KEYCLOAK_PASSWORD } },
              }
            - {
                name: LACEWING_KEYCLOAK_SECRET,
                valueFrom: { secretKeyRef: { name: lacewing-servers, key: LACEWING_KEYCLOAK_SECRET } },
              }
            - {
                name: LACEWING_BASE_URL,
                valueFrom: { configMapKeyRef: { name: lacewing-settings, key: LACEWING_BASE_URL } },
              }
          ports: [{ name: http, containerPort: 8080 }]
          readinessProbe: { httpGet: { path: /realms/lacewing, port: http } }
          resources: { requests: { cpu: 250m, memory: 1Gi }, limits: { memory: 1536Mi } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts:
            [{ name: data, mountPath: /opt/keycloak/data/h2 }, { name: realm, mountPath: /opt/keycloak/data/import }]
      volumes: [{ name: realm, configMap: { name: keycloak-realm } }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 2Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: keycloak }
spec:
  selector: { app.kubernetes.io/name: keycloak }
  ports: [{ name: http, port: 80, targetPort: http }]
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: { name: keycloak }
spec:
  tls: [{ hosts: [sso.example.com], secretName: keycloak-tls }]
  rules:
    - host: sso.example.com
      http:
        paths:
          - { path: /, pathType: Prefix, backend: { service: { name: keycloak, port: { name: http } } } }
