import sys
import threading

from app_driver import wait_for
from selfmotion_sandbox.app.state.worker import Worker


def blocked_worker(answers):
    worker, gate = Worker(), threading.Event()
    worker.submit("solve", lambda: gate.wait() and "first", answers.append, answers.append)
    return worker, gate


def test_requests_that_wait_are_replaced_by_newer_ones(qtbot):
    answers = []
    worker, gate = blocked_worker(answers)
    for topic, value in (("solve", "stale"), ("other", "kept"), ("solve", "last")):
        worker.submit(topic, lambda value=value: value, answers.append, answers.append)
    gate.set()
    wait_for(lambda: not worker.busy)
    assert answers == ["first", "last", "kept"]


def test_work_runs_elsewhere_and_answers_here(qtbot):
    worker, threads = Worker(), []
    worker.submit(
        "", threading.get_ident, lambda there: threads.extend([there, threading.get_ident()]), None
    )
    wait_for(lambda: threads)
    assert threads[0] != threads[1] == threading.get_ident()


def test_a_cancelled_job_never_answers(qtbot):
    answers = []
    worker, gate = blocked_worker(answers)
    worker.cancel("solve")
    assert not worker.has("solve")
    gate.set()
    wait_for(lambda: not worker.busy)
    assert answers == []


def test_a_failure_is_reported_and_the_next_job_runs(qtbot):
    worker, answers = Worker(), []
    worker.submit("a", lambda: 1 / 0, None, lambda error: answers.append(type(error)))
    worker.submit("b", lambda: "fine", answers.append, None)
    wait_for(lambda: not worker.busy)
    assert answers == [ZeroDivisionError, "fine"]


def test_closing_in_mid_job_ends_being_busy(qtbot):
    worker, gate = blocked_worker([])
    worker.close()
    gate.set()
    assert not worker.busy and not worker.has("solve")


def test_a_job_that_exits_is_a_failure(qtbot):
    worker, errors = Worker(), []
    worker.submit("a", lambda: sys.exit(3), None, errors.append)
    wait_for(lambda: not worker.busy)
    assert "SystemExit(3)" in str(*errors)


def test_a_thread_that_cannot_start_is_a_failure(qtbot, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    worker, errors = Worker(), []
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        worker.submit("a", int, None, errors.append)
    wait_for(lambda: not worker.busy)
    assert "new thread" in str(*errors)
