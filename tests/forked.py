"""The command, in a process that is forked from one which has done the imports. They outlast most commands."""

import multiprocessing
import os
import pkgutil
import subprocess
import sys
import tempfile

import shipgen
from shipgen.cli.app import main

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["cma", *(one.name for one in pkgutil.walk_packages(shipgen.__path__, "shipgen."))])


def forked_command(arguments, folder):
    with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as errors:
        process = FORKS.Process(target=_command, args=(arguments, folder, dict(os.environ), (out.name, errors.name)))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, out.read(), errors.read())


def _command(arguments, folder, environment, outputs):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        os.dup2(os.open(path, os.O_WRONLY), stream.fileno())
    sys.argv = ["shipgen", *arguments]
    main()
