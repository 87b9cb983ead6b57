resources: [../service]
nameSuffix: -auth
labels:
  - { includeSelectors: true, pairs: { app.kubernetes.io/part-of: lacewing, app.kubernetes.io/component: auth } }
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/args/1, value: auth }
      - { op: replace, path: /spec/template/spec/containers/0/envFrom/1/secretRef/name, value: lacewing-auth }
