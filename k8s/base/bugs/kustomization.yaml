resources: [../service]
nameSuffix: -bugs
labels:
  - { includeSelectors: true, pairs: { app.kubernetes.io/part-of: lacewing, app.kubernetes.io/component: bugs } }
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/args/1, value: bugs }
      - { op: replace, path: /spec/template/spec/containers/0/envFrom/1/secretRef/name, value: lacewing-bugs }
