# The daemon, a NATS broker and workers that scale. Name your build of the Dockerfile under `images`, then:
#
#   kubectl create secret generic realqe-tokens --from-literal=realqe-tokens="$(openssl rand -hex 24)"
#   kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [daemon.yaml, nats.yaml, worker.yaml]
images:
  - name: realqe
    newName: realqe
    newTag: latest
