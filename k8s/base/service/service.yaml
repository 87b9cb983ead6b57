apiVersion: v1
kind: Service
metadata: { name: lacewing }
spec:
  selector: { app.kubernetes.io/name: lacewing }
  ports:
    - { name: http, port: 80, targetPort: http }
    - { name: metrics, port: 9464, targetPort: metrics }
