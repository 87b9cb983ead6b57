apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: { name: lacewing }
spec:
  tls: [{ hosts: [bugs.example.com], secretName: lacewing-tls }]
  rules:
    - host: bugs.example.com
      http:
        paths:
          - { path: /, pathType: Prefix, backend: { service: { name: lacewing, port: { name: http } } } }
