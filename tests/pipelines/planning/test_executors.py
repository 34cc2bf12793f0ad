import multiprocessing
import os
from contextlib import closing
from functools import partial

import pytest

from pipelines.planning.executors import LocalExecutor
from tests.pipelines.planning.tasks import meet, square_or_die_once, wait_for


@pytest.fixture
def executor():
    with closing(LocalExecutor(workers=2, patience_s=0)) as local:
        yield local


def test_long_work_is_shared_and_keeps_its_order(executor, tmp_path):
    results = executor.map(partial(meet, tmp_path), ["first", "second"])
    assert [item for item, _ in results] == ["first", "second"]
    assert len({process for _, process in results}) == 2


def test_what_a_killed_helper_had_is_done_again(executor, tmp_path):
    task = partial(square_or_die_once, tmp_path / "died", os.getpid())
    assert executor.map(task, [1, 2, 3]) == [1, 4, 9]
    assert (tmp_path / "died").exists()


def test_a_fault_in_the_work_is_raised(executor):
    with pytest.raises(ValueError, match="three"):
        executor.map(int, ["1", "2", "three"])


def test_dismissed_helpers_end_and_new_ones_can_be_called(executor, tmp_path):
    before = set(multiprocessing.active_children())
    executor.call_helpers(int)
    (helper,) = set(multiprocessing.active_children()) - before
    executor.dismiss_helpers()
    executor.call_helpers((tmp_path / "prepared").touch)
    wait_for(lambda: (tmp_path / "prepared").exists() and not helper.is_alive())
    assert (tmp_path / "prepared").exists() and not helper.is_alive()


def test_helpers_can_be_called_ahead_of_their_work(executor, tmp_path):
    executor.call_helpers((tmp_path / "prepared").touch)
    wait_for((tmp_path / "prepared").exists)
    assert (tmp_path / "prepared").exists() and executor.map(abs, [-1, -2]) == [1, 2]
