apiVersion: 1
providers:
  - { name: lacewing, options: { path: /dashboards } }
