# A worker keeps no state: when its pod goes, the job in hand returns to the queue.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: realqe-worker
spec:
  selector:
    matchLabels: {app: realqe, part: worker}
  template:
    metadata:
      labels: {app: realqe, part: worker}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: realqe
          args: [worker, --threads, "2"]
          env:
            - {name: REALQE_NATS, value: "nats://realqe-nats:4222"}
          # Half as much again as the daemon's --max-megabytes, so that realqe stops a job before the kernel stops the pod.
          resources:
            requests: {cpu: "2", memory: 6Gi}
            limits: {memory: 6Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: realqe-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: realqe-worker}
  minReplicas: 1
  maxReplicas: 16
  metrics:
    - type: Resource
      resource:
        name: cpu
        # A job that runs on one of its two threads still counts as busy.
        target: {type: Utilization, averageUtilization: 40}
