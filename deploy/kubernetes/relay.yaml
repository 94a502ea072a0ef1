# Leave this out if something else already writes the alerts topic.
# It has no port to probe: it exits on a fault of its own, and BusbridgeFeedStale fires if it goes quiet.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: busbridge-relay
  labels:
    app.kubernetes.io/name: busbridge
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: busbridge
      app.kubernetes.io/component: relay
  template:
    metadata:
      labels:
        app.kubernetes.io/name: busbridge
        app.kubernetes.io/component: relay
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: relay
          image: busbridge:0.1.0
          args: [relay, --config, /etc/busbridge/busbridge.toml]
          envFrom:
            - secretRef:
                name: busbridge
                optional: true
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/busbridge, readOnly: true}
      volumes:
        - name: settings
          configMap:
            name: busbridge-settings
