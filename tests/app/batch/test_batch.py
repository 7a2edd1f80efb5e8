import csv
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

import endless
import pytest
from anatomies import saved_forward
from recording_files import patch_edf, write_brainvision, write_edf
from rhythms import template_file

from brainward.app.cli.batch_run import CommandWork
from brainward.core import Mark, Review, load_anatomy, open_recording, run_batch, save_review
from brainward.core.batch import executors
from brainward.core.batch.discovery import find_recordings
from brainward.core.batch.task import Task, carry_out
from brainward.core.review.stored_anatomy import with_anatomy

EXPORT = "batch", "export", "--montage", "bipolar", "--format", "csv"
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture
def cohort(tmp_path):
    (tmp_path / "eeg" / "later").mkdir(parents=True)
    return tmp_path / "eeg"


@pytest.fixture
def in_this_process(monkeypatch, tmp_path):
    """Saves starting a process, where that is not what is tested."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "brainward.core.batch.running.on_this_machine",
        lambda tasks, jobs: ((n, carry_out(task)) for n, task in enumerate(tasks)),
    )


def summary(folder):
    (path,) = folder.glob("*-summary.tsv")
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return {row["file"]: row for row in rows}


def statuses(folder):
    return [row["status"] for row in summary(folder).values()]


def test_a_bad_file_is_reported_the_rest_go_on_and_a_rerun_resumes(cli, cohort, tmp_path):
    write_edf(cohort / "a.edf")
    (cohort / "b.edf").write_text("no EEG")
    write_brainvision(cohort / "later" / "c.vhdr")
    out = tmp_path / "out"
    result = cli(*EXPORT, cohort, "-o", out, "--jobs", 2)
    assert (result.status, statuses(out)) == (1, ["done", "failed", "done"])
    assert "not an EEG file" in summary(out)["b.edf"]["error"]
    assert "[3/3]" in result.err
    assert result.err.splitlines()[-1].startswith("brainward: 1 of 3 files failed; 2 done")
    cli("export", cohort / "a.edf", "--montage", "bipolar", "-o", tmp_path / "alone.csv")
    assert (out / "a_export.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()

    write_edf(cohort / "b.edf")
    written_ns = (out / "later" / "c_export.csv").stat().st_mtime_ns
    assert cli(*EXPORT, cohort, "-o", out, "--jobs", 1).status == 0
    assert statuses(out) == ["kept", "done", "kept"]
    assert (out / "later" / "c_export.csv").stat().st_mtime_ns == written_ns


@pytest.mark.usefixtures("in_this_process")
def test_a_result_is_redone_when_it_may_differ(cli, cohort):
    paths = [write_edf(cohort / f"{name}.edf") for name in "abcde"]
    write_brainvision(cohort / "0.vhdr")
    out = cohort / "results"
    cli(*EXPORT, cohort, "-o", out)
    save_review(open_recording(paths[0]), Review().with_bad("F7"))
    write_edf(paths[1], notes=[(1, None, "A note")])
    with (cohort / "0.vmrk").open("a") as markers:
        markers.write("\nMk9=Comment,New,100,1,0\n")
    (out / "c_export.csv").unlink()
    (out / "d_export.csv").write_text("cut")
    cli(*EXPORT, cohort, "-o", out)
    assert statuses(out) == ["done"] * 5 + ["kept"]
    for more in (["--duration", 2], ["--duration", 2, "--again"]):
        cli(*EXPORT, cohort, "-o", out, *more)
        assert statuses(out) == ["done"] * 6


@pytest.mark.usefixtures("in_this_process")
def test_a_result_is_redone_when_a_file_that_it_leans_on_changes(cli, cohort, edf, tmp_path):
    path, out = shutil.copy(edf, cohort), tmp_path / "out"
    templates, head = template_file(tmp_path / "own.mat"), saved_forward(tmp_path)

    def around_a_change_of(changed, *words):
        for change in (False, False, True):
            if change:
                os.utime(changed, (0, changed.stat().st_mtime + 9))
            cli("batch", "export", cohort, "-o", out, "--duration", 1, *words)
            yield from statuses(out)

    again = ["done", "kept", "done"]
    assert list(around_a_change_of(templates, "--montage", templates)) == again
    assert list(around_a_change_of(head, "--montage", "bipolar", "--head", head)) == again
    save_review(open_recording(path), with_anatomy(Review(), load_anatomy(head)))
    assert list(around_a_change_of(head, "--montage", "bipolar")) == again


@pytest.mark.usefixtures("in_this_process")
def test_an_average_is_redone_without_its_positions_and_drafts_go(cli, cohort, edf, tmp_path):
    save_review(open_recording(shutil.copy(edf, cohort)), Review().with_marks([Mark(9)]))
    words = "batch", "average", cohort, "--format", "avr", "--cap", "easycap-M1", "-o", "out"
    assert cli(*words).status == 0
    (elp := tmp_path / "out" / "patient_average.elp").unlink()
    (draft := tmp_path / "out" / ".0123abcd.patient_average.avr").touch()
    cli(*words)
    assert (elp.exists(), draft.exists()) == (True, False)


@pytest.mark.usefixtures("in_this_process")
def test_notices_are_shown_and_name_no_patient(cli, cohort, edf, tmp_path):
    for name in "ab":
        patch_edf(shutil.copy(edf, cohort / f"{name}.edf"), patient="X X X Quimby_Jane")
    review = Review().with_marks([Mark(9), Mark(19, type=2)]).with_type(1, "Quimby left")
    save_review(open_recording(cohort / "a.edf"), review.with_bad("F7"))
    for words in (["focality"], ["focality", "--type", "none"], ["average", "--format", "avr"]):
        said = cli("batch", words[0], cohort, *words[1:], "-o", "out").err
        assert "Notice: a.edf: Marked bad in the file or its review: F7." in said
        said += (tmp_path / "out" / f"{words[0]}-summary.tsv").read_text(encoding="utf-8")
        assert ("X left" in said, "Quimby" in said) == (True, False)
    (cohort / "marks.tsv").write_text("onset\tduration\ttrial_type\n9\t0\tspike\n")
    said = cli("batch", "focality", cohort, "--marks", "marks.tsv", "-o", "out").err
    assert "The same marks are used for a.edf and b.edf" in said


def test_a_worker_refuses_another_montage_of_the_same_name(cli, cohort, tmp_path, monkeypatch):
    write_edf(cohort / "a.edf")
    own = tmp_path / "own.mon"
    own.write_text("Own\nF7-T7 : F7, -T7\n")

    def elsewhere(tasks, jobs):
        own.write_text("Own\nF7-T7 : F8, -T8\n")
        yield from enumerate(map(carry_out, tasks))

    monkeypatch.setattr("brainward.core.batch.running.on_this_machine", elsewhere)
    result = cli("batch", "export", cohort, "--montage", own, "-o", tmp_path / "out")
    assert (result.status, "not the one that the batch began with" in result.err) == (1, True)


@pytest.mark.usefixtures("in_this_process")
def test_each_command_over_a_bids_tree(cli, cohort, edf, simulation, tmp_path):
    (cohort / "dataset_description.json").write_text("{}")
    for subject, focus in (("01", "left polar"), ("02", "right basal")):
        (folder := cohort / f"sub-{subject}" / "eeg").mkdir(parents=True)
        shutil.copy(edf, folder / f"sub-{subject}_task-a_eeg.edf")
        lines = [f"{s.peak_s}\t0\tspike\n" for s in simulation.spikes if s.focus == focus]
        events = folder / f"sub-{subject}_task-a_events.tsv"
        events.write_text("onset\tduration\ttrial_type\n" + "".join(lines))
    shutil.copytree(cohort / "sub-01", cohort / "derivatives" / "sub-01")

    def run(command, *more):
        words = "batch", command, cohort, "--marks", "{name}_events.tsv", "-o", command, *more
        assert cli(*words).status == 0
        return list(summary(tmp_path / command).values())

    alone = cli("focality", folder / "sub-02_task-a_eeg.edf", "--marks", events, "--json").out
    assert float(run("focality")[1]["source"]) == pytest.approx(json.loads(alone)["source"])
    fits = run("fit", "--window", -0.02, 0, "--filter", 2, 35, "--waveforms", "waves.csv")
    assert [float(row["source1_x_mm"]) > 0 for row in fits] == [False, True]
    assert (tmp_path / "fit/sub-02/eeg/sub-02_task-a_waves.csv").is_file()
    average = open_recording(tmp_path / "average" / run("average")[1]["output"])
    assert average.averaged == len(lines)


def test_a_report_is_drawn_in_a_worker(cli, cohort, tmp_path):
    save_review(open_recording(write_edf(cohort / "=a.edf")), Review().with_marks([Mark(99)]))
    assert cli("batch", "report", cohort, "-o", tmp_path / "out").status == 0
    assert (tmp_path / "out" / "=a_report.pdf").read_bytes().startswith(b"%PDF")
    assert list(summary(tmp_path / "out")) == ["'=a.edf"]


def test_each_set_is_found_once_and_no_two_share_a_result(cohort, tmp_path):
    for name in ("a.edf", "a.bdf", ".hidden.edf", "later/a.edf"):
        write_edf(cohort / name)
    write_brainvision(cohort / "b.vhdr")
    (cohort / "c.erd").touch()
    (cohort / "later" / "loop").symlink_to(cohort)
    found, notices = find_recordings(cohort, tmp_path / "out")
    assert {each.relative: each.stem for each in found} == {
        "a.bdf": "a.bdf",
        "a.edf": "a.edf",
        "b.vhdr": "b",
        "later/a.edf": "later/a",
    }
    assert ".erd" in notices[0]


def test_no_recording_is_passed_over_in_silence(cohort, tmp_path):
    for name in ("a.edf", "later/b.edf", "later/a_export.edf"):
        write_edf(cohort / name)
    expected = ["a.edf"], ["Not taken, since they lie in a folder of results: later/b.edf."]
    for results in (cohort / "later", tmp_path / "out"):
        found, notices = find_recordings(cohort, results)
        assert ([each.relative for each in found], notices) == expected
        (results / ".brainward-batch").mkdir(parents=True)
    (cohort / "dataset_description.json").write_text("{}")
    (cohort / "sub-01").mkdir()
    write_edf(cohort / "sub-01" / "sub-01_eeg.edf")
    assert find_recordings(cohort, tmp_path / "out")[1][0].endswith("*_eeg.*: a.edf.")


def test_mistakes_are_one_line(cli, cohort, tmp_path, monkeypatch):
    out = tmp_path / "out"
    assert "no recording" in cli(*EXPORT, cohort, "-o", out).err
    write_edf(cohort / "a.edf")
    monkeypatch.setitem(sys.modules, "distributed", None)
    for words, reason in (
        ([cohort / "a.edf", "-o", out], "not a folder"),
        ([cohort, "-o", cohort], "a folder of their own"),
        ([cohort, "-o", cohort / "a.edf"], "Cannot write into"),
        ([cohort, "-o", ""], "empty"),
        (["", "-o", out], "empty"),
        ([cohort, "-o", out, "--montage", "lost.toml"], "lost.toml"),
        ([cohort, "-o", out, "--montage", "bipolr", "--no-review"], "no montage"),
        ([cohort, "-o", out, "--jobs", 0], "1 or more"),
        ([cohort, "-o", out, "--colour"], "unrecognized"),
        ([cohort, "-o", out, "--scheduler", "unused"], "brainward[cluster]"),
    ):
        result = cli(*EXPORT, *words)
        assert result.status
        assert (reason in result.err, result.err.count("\n")) == (True, 1)


def test_a_scripts_own_function_runs_over_a_folder(cohort, tmp_path):
    path, out = write_edf(cohort / "a.edf"), tmp_path / "out"
    (cohort / "b.edf").write_bytes(b"0       " + bytes(300))
    save_review(open_recording(path), Review().with_marks([Mark(1.0), Mark(2.0)]))

    def count(recording, review):
        return {"marks": len(review.marks), "first_s": recording.read(1, 2).times_s[0]}

    outcomes = run_batch(cohort, count, out, jobs=1, version="1")
    assert outcomes["a.edf"].figures == {"marks": 2, "first_s": 1.0}
    assert (outcomes["b.edf"].status, summary(out)["a.edf"]["marks"]) == ("failed", "2")
    again = [run_batch(cohort, count, out, jobs=1, version=v)["a.edf"].status for v in ("1", "")]
    assert again == ["kept", "done"]


def test_a_process_that_dies_fails_its_file_alone(cohort, tmp_path):
    def task(run):
        arguments = Namespace(file=write_edf(cohort / "a.edf"), no_review=True, run=run)
        return Task(
            CommandWork(arguments, []),
            (tmp_path / "out",),
            tmp_path / "record",
            tmp_path,
            again=True,
        )

    outcomes = dict(executors.on_this_machine([task(sys.exit), task(len), task(print)], 1))
    assert "ended with status 1" in outcomes[0].error
    assert "unexpected error: TypeError" in outcomes[1].error
    assert outcomes[2].status == "done"


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_batch_keeps_what_is_done(cohort, edf, tmp_path, stop):
    for name in "abcd":
        shutil.copy(edf, cohort / f"{name}.edf")
    # A shell starts its background jobs, a CI among them, with the interrupt ignored.
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    out, code = tmp_path / "out", code + "from brainward.app.cli.main import main; exit(main())"
    command = [sys.executable, "-c", code, *EXPORT, cohort, "-o", out, "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("[1/4]"))
        process.send_signal(stop)
        assert process.stderr.read().splitlines()[-1] == "brainward: interrupted"
    assert (statuses(out)[0], statuses(out)[-1]) == ("done", "waiting")
    assert not list(out.glob(".*.csv"))


@pytest.fixture
def endless_task(cohort, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(endless.__file__).parent), prepend=os.pathsep)
    arguments = Namespace(file=write_edf(cohort / "a.edf"), no_review=True, run=endless.work)
    return Task(CommandWork(arguments, []), (tmp_path / "out",), tmp_path / "record", tmp_path)


def appears(path):
    deadline = time.monotonic() + 30
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    return path.exists()


def test_a_process_stops_its_task_when_its_parent_is_gone(endless_task, tmp_path):
    command = [sys.executable, "-c", "from brainward.core.batch.worker import serve; serve()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        pickle.dump(endless_task, process.stdin)
        process.stdin.flush()
        assert appears(tmp_path / "started")
    assert (tmp_path / "stopped").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="there a process is ended without a word")
def test_a_batch_that_stops_calls_its_tasks_back_from_the_cluster(endless_task, tmp_path):
    distributed = pytest.importorskip("distributed")
    lost = Namespace(file="lost.edf")
    quick = Task(CommandWork(lost, []), (tmp_path / "none",), tmp_path / "no record", tmp_path)
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False}
    with distributed.LocalCluster(**options, **LOOPBACK) as cluster:
        coming = executors.on_cluster([endless_task, quick], cluster.scheduler_address, print)
        assert (next(coming)[0], appears(tmp_path / "started")) == (1, True)
        coming.close()
        assert appears(tmp_path / "stopped")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_a_cluster_finishes_although_a_worker_is_killed(cli, cohort, edf, tmp_path):
    distributed = pytest.importorskip("distributed")
    for name in "abcd":
        shutil.copy(edf, cohort / f"{name}.edf")
    (cohort / "e.edf").write_text("no EEG")
    out, stack, lost = tmp_path / "out", ExitStack(), []
    cluster = stack.enter_context(distributed.LocalCluster(n_workers=0, **LOOPBACK))
    address = cluster.scheduler_address
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
    command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    workers = []
    for name in ("doomed", "spared"):
        words = [*command, f"--name={name}", f"--local-directory={tmp_path / name}"]
        process = subprocess.Popen(words, stderr=subprocess.DEVNULL, start_new_session=True)
        workers.append(stack.enter_context(process))
        stack.callback(process.kill)

    def kill_at_work():
        deadline = time.monotonic() + 60
        while not lost and time.monotonic() < deadline:
            states = list(cluster.scheduler.workers.values())
            lost.extend(task for w in states if w.name == "doomed" for task in list(w.processing))
            time.sleep(0.01)
        os.killpg(workers[0].pid, signal.SIGKILL)

    with stack:
        cluster.wait_for_workers(2, timeout=60)
        (killer := threading.Thread(target=kill_at_work)).start()
        result = cli(*EXPORT, cohort, "-o", out, "--scheduler", address)
        killer.join()
        assert (bool(lost), workers[0].wait()) == (True, -signal.SIGKILL)
    assert (result.status, statuses(out)) == (1, ["done"] * 4 + ["failed"])
    cli("export", edf, "--montage", "bipolar", "-o", tmp_path / "alone.csv")
    for name in "abcd":
        assert (out / f"{name}_export.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()
