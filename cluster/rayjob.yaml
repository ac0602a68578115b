# A batch as a KubeRay job (KubeRay 1.6 or later). Build cluster/Dockerfile, push it, and put its name at `image`. Then:
#   kubectl apply -f cluster/rayjob.yaml
# The results outlive the cluster in the volume below. After a failure the job starts again and the batch resumes.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: distributed-solver-results
spec:
  accessModes: [ReadWriteOnce] # only the head writes
  resources:
    requests: { storage: 20Gi }
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: distributed-solver
spec:
  entrypoint: distributed-solver batch /home/solver/instances/medium --seeds 100 --address auto --results /data/results
  backoffLimit: 2
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions: { mode: token }
    headGroupSpec:
      rayStartParams:
        num-cpus: "0" # kept free for the driver, which feeds every worker
        disable-usage-stats: "true"
      template:
        spec:
          securityContext: { fsGroup: 1000 } # lets the image's user write to the volume
          containers:
            - name: head
              image: &image registry.example/distributed-solver:latest
              resources:
                requests: &head-size { cpu: "2", memory: 8Gi }
                limits: *head-size
              volumeMounts:
                - { name: results, mountPath: /data }
          volumes:
            - name: results
              persistentVolumeClaim: { claimName: distributed-solver-results }
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 0
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  requests: &worker-size { cpu: "8", memory: 12Gi }
                  limits: *worker-size
