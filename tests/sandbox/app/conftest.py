import pytest
from shiboken6 import isValid

from app_driver import Driver, settle
from memory import free_garbage
from selfmotion_sandbox.app.display import has_display
from selfmotion_sandbox.app.main import discard, discarding
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.app.window import Window


@pytest.fixture(scope="session")
def qapp_args():
    return ["selfmotion"] if has_display() else ["selfmotion", "-platform", "offscreen"]


@pytest.fixture(autouse=True)
def collect_the_last_window():
    """It is a few objects that hold a lot, so the collector would be in no hurry."""
    free_garbage()


@pytest.fixture
def session(qtbot):
    session = Session()
    session.autoplay = False
    yield session
    if isValid(session):  # a window takes its session with it
        settle(session)
        session.close()
        discard(session.player, session)


@pytest.fixture
def app(qtbot, session, monkeypatch):
    """The real window at its smallest usual size, with the means to use it as a person would."""
    window = Window(session)
    window.resize(1366, 768)
    with discarding(window):
        with qtbot.waitExposed(window):
            window.show()
        yield Driver(window, monkeypatch)
        session.player.set_playing(False)
        settle(session)
        window.close()
