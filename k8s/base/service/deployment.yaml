apiVersion: apps/v1
kind: Deployment
metadata: { name: lacewing }
spec:
  selector: { matchLabels: { app.kubernetes.io/name: lacewing } }
  strategy: { rollingUpdate: { maxUnavailable: 0, maxSurge: 1 } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: lacewing }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      automountServiceAccountToken: false
      # Otherwise a Service named lacewing-… would set variables that look like our settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 70
      securityContext:
        {
          runAsNonRoot: true,
          runAsUser: 1000,
          runAsGroup: 1000,
          fsGroup: 1000,
          seccompProfile: { type: RuntimeDefault },
        }
      containers:
        - name: lacewing
          image: lacewing
          args: [serve, SERVICE]
          envFrom:
            - configMapRef: { name: lacewing-settings }
            - secretRef: { name: SECRET, optional: true }
          ports:
            - { name: http, containerPort: 3001 }
            - { name: metrics, containerPort: 9464 }
          # A migration runs before the port opens.
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 2, failureThreshold: 900 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5, failureThreshold: 6 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, periodSeconds: 3, timeoutSeconds: 3 }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 768Mi }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: site, mountPath: /site, readOnly: true }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: site, emptyDir: {} }
        - { name: scratch, emptyDir: {} }
