# Mounts the claim lacewing-site, which holds lacewing.yaml, templates/ and extensions/, in every service.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: { kind: Deployment, labelSelector: app.kubernetes.io/part-of=lacewing }
    patch: |
      - op: replace
        path: /spec/template/spec/volumes/0
        value: { name: site, persistentVolumeClaim: { claimName: lacewing-site, readOnly: true } }
