# Ray's launcher on your own Linux machines. Each needs SSH, rsync and the same Python, 3.11 or later, and
# the head needs tmux. `ray up` copies the private key to the head, so make one that opens nothing but these machines:
#   ssh-keygen -t ed25519 -N '' -f ~/.ssh/distributed-solver-cluster
#   ssh-copy-id -i ~/.ssh/distributed-solver-cluster solver@192.0.2.10    # and likewise for each worker
# Fill in the addresses and the user. Then, from the checkout's root:
#   ray up cluster/machines.yaml
#   ray exec cluster/machines.yaml --tmux 'distributed-solver batch ~/solver/instances/medium --seeds 100 --address auto --results ~/results'
#   ray rsync-down cluster/machines.yaml '~/results/' results/
#   ray down cluster/machines.yaml
# The launcher ends every Ray that this user runs on those machines, so give it an account of its own.
cluster_name: distributed-solver
auth_mode: token

provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12]

auth:
  ssh_user: solver
  ssh_private_key: ~/.ssh/distributed-solver-cluster # never your personal key

file_mounts:
  ~/solver: .
rsync_exclude: ["**/.git"]
rsync_filter: [.gitignore]

setup_commands:
  - python3 -m venv ~/solver-env
  - ~/solver-env/bin/pip install --constraint ~/solver/constraints.txt ~/solver'[cluster]'
  # The launcher finds `ray` through this file.
  - grep -qs solver-env ~/.bashrc || echo 'export PATH=~/solver-env/bin:$PATH' >> ~/.bashrc
head_setup_commands:
  - command -v tmux || { echo 'Install tmux on the head.' >&2; false; }

head_start_ray_commands:
  - ray stop
  - ray start --head --port=6379 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ray start --address=$RAY_HEAD_IP:6379
