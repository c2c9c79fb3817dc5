import pytest
from shiboken6 import isValid

from app_driver import Driver, settle
from selfmotion_sandbox.app.display import has_display
from selfmotion_sandbox.app.main import discarding
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.app.window import Window


@pytest.fixture(scope="session")
def qapp_args():
    return ["selfmotion"] if has_display() else ["selfmotion", "-platform", "offscreen"]


@pytest.fixture
def session(qtbot):
    session = Session()
    session.autoplay = False
    yield session
    if isValid(session):  # a window takes its session with it
        settle(session)
        session.close()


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
