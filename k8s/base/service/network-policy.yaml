apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: lacewing }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/name: lacewing } }
  policyTypes: [Ingress]
  ingress:
    # Attachments, imports and reports stream from the gateway, or from a pod that runs the command.
    - ports: [{ port: http }]
      from:
        - podSelector:
            { matchExpressions: [{ key: app.kubernetes.io/component, operator: In, values: [gateway, command] }] }
    - ports: [{ port: metrics }]
      from:
        - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: monitoring } }
