"""The files for clusters that cannot be started in a test are held to Ray's schemas and to both command lines."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest
import ray
import yaml
from ray.autoscaler._private.kuberay.autoscaling_config import _derive_autoscaling_config_from_ray_cr
from ray.autoscaler._private.util import prepare_config, validate_config
from ray.scripts.scripts import cli as ray_cli

from distributed_solver.cli import main as our_cli

ROOT = Path(__file__).parents[2]
CLUSTER = ROOT / "cluster"
RAY_VERSION = re.search(r"^ray==(.+)$", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1]
VOLUME, JOB = yaml.safe_load_all((CLUSTER / "rayjob.yaml").read_text())
KUBERNETES = JOB["spec"]["rayClusterSpec"]


def parse(cli, words):
    """Raises on an unknown command or option, and runs nothing."""
    command = cli.get_command(None, words[0])
    with command.context_class(command) as context:
        return command.make_parser(context).parse_args(words[1:])[0]


def commands(pattern, text):
    return [shlex.split(found) for found in re.findall(pattern, text)]


@pytest.mark.parametrize("name", ["aws.yaml", "machines.yaml"])
def test_a_launcher_file_meets_rays_schema_and_has_authentication_on(name):
    config = prepare_config(yaml.safe_load((CLUSTER / name).read_text()))
    validate_config(config)
    assert config["auth_mode"] == "token"
    assert sum(kind["max_workers"] for kind in config["available_node_types"].values()) >= 2


def test_the_key_that_is_copied_to_the_head_is_one_made_for_the_cluster():
    text = (CLUSTER / "machines.yaml").read_text()
    key = yaml.safe_load(text)["auth"]["ssh_private_key"]
    assert ("/id_" in key, commands(r"(ssh-keygen .*)", text)[0][-1]) == (False, key)


def test_aws_disks_are_as_large_as_ray_makes_them_for_its_default_image():
    def sizes(file):
        return [int(size) for size in re.findall(r"VolumeSize: (\d+)", file.read_text())]

    assert min(sizes(CLUSTER / "aws.yaml")) >= max(sizes(Path(ray.__file__).parent / "autoscaler/aws/defaults.yaml"))


def test_rays_autoscaler_reads_the_kubernetes_cluster():
    resource = {"metadata": {"namespace": "default", **JOB["metadata"]}, "spec": KUBERNETES}
    kinds = _derive_autoscaling_config_from_ray_cr(resource)["available_node_types"]
    assert [kind["resources"]["CPU"] for kind in kinds.values()] == [0, 8]
    assert KUBERNETES["authOptions"] == {"mode": "token"}


def test_the_kubernetes_job_writes_its_results_to_the_lasting_volume():
    pod = KUBERNETES["headGroupSpec"]["template"]["spec"]
    [mount], [volume] = pod["containers"][0]["volumeMounts"], pod["volumes"]
    assert f"--results {mount['mountPath']}/" in JOB["spec"]["entrypoint"]
    assert volume == {"name": mount["name"], "persistentVolumeClaim": {"claimName": VOLUME["metadata"]["name"]}}


def test_every_file_names_the_pinned_ray():
    assert KUBERNETES["rayVersion"] == RAY_VERSION
    assert f"rayproject/ray:{RAY_VERSION}-" in (CLUSTER / "aws.yaml").read_text()


@pytest.mark.parametrize("name", ["aws.yaml", "machines.yaml", "slurm.sh"])
def test_ray_knows_the_options_that_start_the_head_and_the_workers(name):
    head, worker = (parse(ray_cli, words) for words in commands(r"ray (start .*)", (CLUSTER / name).read_text()))
    assert head["head"] is True
    assert re.fullmatch(rf".+:{re.escape(head['port'])}", worker["address"])


@pytest.mark.parametrize("name", ["aws.yaml", "machines.yaml", "rayjob.yaml", "slurm.sh"])
def test_the_batch_command_joins_the_cluster(name):
    [words] = commands(r"distributed-solver (batch [^'&\n]+)", (CLUSTER / name).read_text())
    assert parse(our_cli, words)["address"] == "auto"


def test_the_slurm_script_is_valid_bash():
    assert subprocess.run(["bash", "-n", CLUSTER / "slurm.sh"]).returncode == 0


def test_all_that_the_image_copies_exists_and_is_sent_to_docker():
    sources = {path for words in commands(r"COPY (.*)", (CLUSTER / "Dockerfile").read_text()) for path in words[:-1]}
    assert sources == set(re.findall(r"^!(.+)", (CLUSTER / "Dockerfile.dockerignore").read_text(), re.MULTILINE))
    assert [source for source in sources if not (ROOT / source).exists()] == []
