# Ray's launcher on AWS: a small head, and spot workers that come and go with the work. From the checkout's root:
#   ray up cluster/aws.yaml
#   ray exec cluster/aws.yaml --tmux 'distributed-solver batch ~/solver/instances/medium --seeds 100 --workers 160 --address auto --results ~/results'
#   ray rsync-down cluster/aws.yaml '~/results/' results/
#   ray down cluster/aws.yaml
cluster_name: distributed-solver
auth_mode: token
max_workers: 10
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false # `ray down` leaves nothing that costs money, so fetch the results first

auth:
  ssh_user: ubuntu

docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: distributed-solver
  run_options: ["--ulimit nofile=65536:65536"]

head_node_type: head
available_node_types:
  head:
    resources: { CPU: 0 } # kept free for the driver, which feeds every worker
    node_config:
      InstanceType: m6i.xlarge
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: { VolumeSize: 256 } # as in Ray's own defaults, whose machine image this uses
  worker:
    min_workers: 0
    max_workers: 10
    resources: { CPU: 16 }
    node_config:
      InstanceType: c6i.4xlarge
      InstanceMarketOptions: { MarketType: spot }
      BlockDeviceMappings: *disk

file_mounts:
  ~/solver: .
rsync_exclude: ["**/.git"]
rsync_filter: [.gitignore]

setup_commands:
  - pip install --constraint ~/solver/constraints.txt ~/solver'[cluster]'
head_setup_commands:
  - pip install boto3 # the head starts the workers

head_start_ray_commands:
  - ray stop
  - ray start --head --port=6379 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ray start --address=$RAY_HEAD_IP:6379
