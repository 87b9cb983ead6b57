apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: lacewing }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/name: lacewing } }
