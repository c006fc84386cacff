# SQLite is the record, so there is exactly one daemon. Its volume must not be a network file system.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: realqe
spec:
  serviceName: realqe
  replicas: 1
  selector:
    matchLabels: {app: realqe, part: daemon}
  template:
    metadata:
      labels: {app: realqe, part: daemon}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: daemon
          image: realqe
          # No job is granted more memory than a worker's pod has: change this together with worker.yaml.
          args: [serve, --listen, "0.0.0.0:8080", --token-file, /etc/realqe/realqe-tokens, --max-megabytes, "4096"]
          env:
            - {name: REALQE_NATS, value: "nats://realqe-nats:4222"}
          ports:
            - {name: http, containerPort: 8080}
          # /healthz answers 200 while the broker is away, because the daemon still accepts jobs.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: jobs, mountPath: /var/lib/realqe}
            - {name: tokens, mountPath: /etc/realqe, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: realqe-tokens}
  volumeClaimTemplates:
    - metadata: {name: jobs}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: realqe
spec:
  selector: {app: realqe, part: daemon}
  ports:
    - {name: http, port: 8080, targetPort: http}
