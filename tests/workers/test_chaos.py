from tests.support.chaos import Chaos


def test_kills_pauses_and_garbage_change_no_answer(cluster):
    report = Chaos(cluster, seed=1, shops=4, events=120, kills=4, pace=1).run()
    assert report.events == 120 and report.plans > 20
    assert report.faults.keys() >= {"kill policy", "kill solver", "kill solver child", "kill server", "garbage"}
