from mushra_app.listening import api, pace


def test_the_pause_follows_the_crowd_and_ends_with_it(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(pace.time, "monotonic", lambda: clock[0])
    crowd = pace.DraftPace()
    assert [crowd.seconds("one") for _ in range(100)][-1] == 0
    assert [crowd.seconds(str(n)) for n in range(1500)][-1] == 50
    clock[0] = 61
    assert crowd.seconds("one") == 50
    clock[0] = 122
    assert crowd.seconds("one") == 0
    assert [crowd.seconds(str(n)) for n in range(9000)][-1] == pace.LONGEST_S


def test_drafts_and_saves_carry_it(make_lab, monkeypatch):
    monkeypatch.setattr(api, "_PACE", pace.DraftPace())
    monkeypatch.setattr(pace, "DRAFTS_A_SECOND", 1)
    lab = make_lab("tasks: [overall]\nanchors: []")
    for subjects, route in enumerate(("draft", "ratings"), 1):
        taker = lab.taker().consent().to_trial()
        assert taker.put(taker.body([1, 2, 3]), route).headers[pace.HEADER] == str(subjects)
