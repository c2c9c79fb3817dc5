"""The compiled inner loops. Each works on eight postures at once: see `lanes`."""


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no later call has to wait."""
    from selfmotion import solving

    solving.warm_up()
