configMapGenerator:
  - { name: keycloak-realm, files: [lacewing-realm.json] }
