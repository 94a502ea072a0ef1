# Edit busbridge.toml, name your image below, then:  kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - serve.yaml
  - relay.yaml
configMapGenerator:
  # Its name carries a hash of the file, so new settings roll the pods. List fleet and demand files too.
  - name: busbridge-settings
    files: [busbridge.toml]
images:
  - name: busbridge
    newName: busbridge
    newTag: 0.1.0
