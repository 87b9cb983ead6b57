resources: [../service, ingress.yaml]
nameSuffix: -gateway
labels:
  - { includeSelectors: true, pairs: { app.kubernetes.io/part-of: lacewing, app.kubernetes.io/component: gateway } }
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/args/1, value: gateway }
      - { op: replace, path: /spec/template/spec/containers/0/envFrom/1/secretRef/name, value: lacewing-gateway }
      - { op: replace, path: /spec/template/spec/containers/0/ports/0/containerPort, value: 3000 }
  - target: { kind: NetworkPolicy }
    patch: |
      - { op: remove, path: /spec/ingress/0/from }
