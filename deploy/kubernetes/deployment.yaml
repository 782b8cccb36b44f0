apiVersion: apps/v1
kind: Deployment
metadata:
  name: viewgate
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: { app: viewgate }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app: viewgate }
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '9464'
    spec:
      # More than server.drainMs and server.shutdownMs together.
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      # Otherwise a Service named admin would set ADMIN_PORT to its own URL.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: viewgate }
      containers:
        - name: viewgate
          # Replace it with the name that you pushed the image under.
          image: registry.example.com/viewgate:0.1.0
          ports:
            - { name: http, containerPort: 3000 }
            - { name: admin, containerPort: 9464 }
          env:
            - { name: ADMIN_HOST, value: 0.0.0.0 }
            - { name: NODE_OPTIONS, value: --max-old-space-size=512 }
          # API_URL, and if you have them REDIS_URL and TRUST_PROXY.
          envFrom:
            - secretRef: { name: viewgate }
          volumeMounts:
            - { name: config, mountPath: /site/viewgate.yaml, subPath: viewgate.yaml, readOnly: true }
          startupProbe:
            httpGet: { path: /_viewgate/health, port: http }
            periodSeconds: 1
            failureThreshold: 30
          readinessProbe:
            httpGet: { path: /_viewgate/ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          # Patient, because restarting a busy replica only makes the others busier.
          livenessProbe:
            httpGet: { path: /_viewgate/health, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 1536Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes:
        - name: config
          configMap: { name: viewgate }
