# Copy secret.env.example to secret.env, fill it in, name your image below, and run:
#   kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - api.yaml
  - worker.yaml
  - scaling.yaml
secretGenerator:
  - name: sboxeq
    envs:
      - secret.env
images:
  - name: sboxeq
    newName: sboxeq
    newTag: 0.1.0
