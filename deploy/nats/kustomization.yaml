configMapGenerator:
  - { name: nats-config, files: [cluster.conf, users.conf] }
