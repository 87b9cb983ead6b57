resources: [auth, bugs, notifications, reports, gateway]
configMapGenerator:
  - name: lacewing-settings
    literals:
      - LACEWING_BASE_URL=https://bugs.example.com
      - LACEWING_SERVICE_PORT=3001
      - LACEWING_METRICS_PORT=9464
      - LACEWING_DRAIN_SECONDS=5
images:
  - { name: lacewing, newName: registry.example.com/lacewing, newTag: 0.1.0 }
