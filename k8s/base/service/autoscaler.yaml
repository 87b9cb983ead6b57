apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: lacewing }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: lacewing }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - { type: Resource, resource: { name: cpu, target: { type: AverageValue, averageValue: 600m } } }
