from emulator.engine.history import History


def history_of(kinds):
    history = History()
    history.begin(0, 1, 100, None, None, None)
    for time, kind in enumerate(kinds, 1):
        history.append((time, kind, 0, 100, None, None, None, None, None, None))
    return [(row[0], row[1]) for row in history.rows()]


def test_old_peg_moves_make_way_and_fills_stay():
    steps = history_of(["placed"] * 50 + ["fill"] + ["placed"] * 50)

    assert [time for time, _ in steps] == [*range(10), 51, *range(82, 102)]
    assert steps[10] == (51, "fill")


def test_past_the_limit_the_first_and_the_latest_stay():
    assert [time for time, _ in history_of(["fill"] * 300)] == [*range(10), *range(111, 301)]
