configMapGenerator:
  - { name: mongodb-scripts, files: [start.sh, users.js] }
