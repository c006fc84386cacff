apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: realqe-nats
spec:
  serviceName: realqe-nats
  replicas: 1
  selector:
    matchLabels: {app: realqe, part: nats}
  template:
    metadata:
      labels: {app: realqe, part: nats}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: nats
          image: nats:2.10-alpine
          args: [--jetstream, --store_dir, /data, --http_port, "8222"]
          ports:
            - {name: client, containerPort: 4222}
          readinessProbe:
            httpGet: {path: /healthz, port: 8222}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 5Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: realqe-nats
spec:
  selector: {app: realqe, part: nats}
  ports:
    - {name: client, port: 4222, targetPort: client}
---
# The broker has no credentials, so only realqe's pods may reach it. The cluster must enforce network policies.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: realqe-nats
spec:
  podSelector:
    matchLabels: {app: realqe, part: nats}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: realqe}
      ports:
        - port: 4222
