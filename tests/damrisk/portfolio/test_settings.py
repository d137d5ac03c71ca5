from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import damrisk


def test_simultaneous_changes_of_different_settings_are_all_kept(empty, store_address):
    start = Barrier(2)

    def change(name, value):
        with damrisk.Portfolio(store_address) as own:
            start.wait()
            own.change_settings(**{name: value})

    with ThreadPoolExecutor(2) as pool:
        for turn in range(1, 9):
            list(pool.map(change, ("vsl", "discount_rate"), (turn * 1e6, turn / 100)))
            now = empty.settings()
            assert (now.vsl, now.discount_rate) == (
                turn * 1e6,
                turn / 100,
            )
