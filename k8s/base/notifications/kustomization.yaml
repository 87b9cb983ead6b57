resources: [../service]
nameSuffix: -notifications
labels:
  - {
      includeSelectors: true,
      pairs: { app.kubernetes.io/part-of: lacewing, app.kubernetes.io/component: notifications },
    }
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/args/1, value: notifications }
      - { op: replace, path: /spec/template/spec/containers/0/envFrom/1/secretRef/name, value: lacewing-notifications }
