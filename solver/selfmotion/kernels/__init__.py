"""The compiled inner loops. Each works on eight postures at once: see `lanes`."""


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no later call has to wait."""
    import selfmotion as sm

    robot = sm.load_robot("prr")
    for method in ("adaptive", "fixed"):
        for component in sm.solve(robot, (1.0, 0.0), method=method).components:
            component.at([0.0, component.usable_length])
