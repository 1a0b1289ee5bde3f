"""A real Slurm of two nodes, in a private folder, with its own key and ports on 127.0.0.1."""
import os
import pwd
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from running import wait_for
from workspace import PATIENCE_SECONDS

NODES = ("first", "second")
CORES = 4  # that the nodes claim to have together
ARRAY_SIZE = 16
CONFIGURATION = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
MaxArraySize={array_size}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
KillWait=2
NodeName={nodes[0]} NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[1]} CPUs={cores}
NodeName={nodes[1]} NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[2]} CPUs={cores}
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def find_program(name):
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if not path:
        raise AssertionError(f"{name} is not installed; run ./bootstrap test")
    return path


def free_ports():
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0)))
                   for _ in range(1 + len(NODES))]
        return [server.getsockname()[1] for server in servers]


class LocalSlurm(ExitStack):
    """While it is entered, Slurm's commands in this process's environment speak to it alone."""

    def __enter__(self):
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        self.ports = free_ports()
        try:
            self.configure()
            self.start_daemons()
        except BaseException:
            for log in self.folder.glob("*.log"):
                print(f"{log.name}:\n{log.read_text()[-2000:]}")
            self.close()
            raise
        return self

    def configure(self):
        (self.folder / "slurm.conf").write_text(CONFIGURATION.format(
            folder=self.folder, ports=self.ports, nodes=NODES, cores=CORES // len(NODES),
            array_size=ARRAY_SIZE,
            user=pwd.getpwuid(os.getuid()).pw_name))
        (self.folder / "hosts").write_text("127.0.0.1 localhost\n")
        (self.folder / "state").mkdir()
        for node in NODES:
            (self.folder / f"spool-{node}").mkdir()
        for name in list(os.environ):
            if name.startswith(("SLURM", "SBATCH", "SQUEUE", "SCANCEL", "SINFO")):
                del os.environ[name]
        os.environ["SLURM_CONF"] = str(self.folder / "slurm.conf")
        self.command("mungekey", "--create", f"--keyfile={self.folder}/key")

    def start_daemons(self):
        # Without --force, munged wants a socket that every user can reach.
        self.start_daemon("munged", "--foreground", "--force", f"--socket={self.folder}/socket",
                          *(f"--{name}-file={self.folder}/{name}"
                            for name in ("key", "pid", "seed")))
        wait_for((self.folder / "socket").exists, "munged")
        # Slurm listens on the address of the host's name, so the daemons are told another name.
        loopback = {"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_HOSTNAME": "localhost",
                    "NSS_WRAPPER_HOSTS": str(self.folder / "hosts")}
        self.start_daemon("slurmctld", "-D", **loopback)
        for node in NODES:
            self.start_daemon("slurmd", "-D", "-N", node, **loopback)
        wait_for(lambda: len(self.listeners()) == len(self.ports), "Slurm's daemons")
        wait_for(lambda: self.command("sinfo", "--noheader", "--format=%t") == ["idle"],
                 "the nodes")
        self.callback(self.cancel_all)

    def start_daemon(self, name, *arguments, **variables):
        log = self.enter_context(open(self.folder / f"{name}.log", "a"))
        daemon = subprocess.Popen([find_program(name), *arguments], cwd=self.folder, stdout=log,
                                  stderr=log, stdin=subprocess.DEVNULL, start_new_session=True,
                                  env=os.environ | variables)
        self.callback(daemon.kill)
        self.callback(daemon.wait, PATIENCE_SECONDS)
        self.callback(daemon.terminate)

    def listeners(self):
        """The addresses at which its ports are open, as /proc/net writes them."""
        rows = [line.split() for table in Path("/proc/net").glob("tcp*")
                for line in table.read_text().splitlines()[1:]]
        places = [row[1].split(":") for row in rows if row[3] == "0A"]
        return [address for address, port in places if int(port, 16) in self.ports]

    def command(self, name, *arguments):
        return subprocess.run([find_program(name), *arguments], check=True, text=True,
                              stdout=subprocess.PIPE, timeout=PATIENCE_SECONDS).stdout.split()

    def tasks(self, states):
        """As JOB_INDEX."""
        return self.command("squeue", "--noheader", "--array", "--format=%i", f"--states={states}")

    def unfinished_tasks(self):
        return self.tasks("pending,running,completing")

    def cancel_all(self):
        self.command("scancel", "--partition=main")
        wait_for(lambda: not self.unfinished_tasks(), "an empty queue")
