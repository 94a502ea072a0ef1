apiVersion: apps/v1
kind: Deployment
metadata:
  name: busbridge
  labels:
    app.kubernetes.io/name: busbridge
spec:
  # Each network has one owner. The other instance serves the board and stands by.
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: busbridge
      app.kubernetes.io/component: serve
  template:
    metadata:
      labels:
        app.kubernetes.io/name: busbridge
        app.kubernetes.io/component: serve
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # Service links would put BUSBRIDGE_ variables, which are not settings, in the environment.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: busbridge
              app.kubernetes.io/component: serve
      containers:
        - name: busbridge
          image: busbridge:0.1.0
          args: [serve, --config, /etc/busbridge/busbridge.toml]
          envFrom:
            - secretRef:
                name: busbridge
                optional: true
          ports:
            - name: http
              containerPort: 8080
          # A large timetable takes a while to fetch and load the first time.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          # Not /readyz, which fails while Kafka is away: dispatchers then most need the last plans.
          readinessProbe:
            httpGet: {path: /boardz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          # The solver's budget is wall time: with less processor it finds worse plans.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/busbridge, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: settings
          configMap:
            name: busbridge-settings
        - name: scratch
          emptyDir:
            sizeLimit: 1Gi
---
apiVersion: v1
kind: Service
metadata:
  name: busbridge
  labels:
    app.kubernetes.io/name: busbridge
spec:
  selector:
    app.kubernetes.io/name: busbridge
    app.kubernetes.io/component: serve
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: busbridge
  labels:
    app.kubernetes.io/name: busbridge
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: busbridge
      app.kubernetes.io/component: serve
