"""Every import that a released manual has shown. Add to this list, and never take from it."""

import pytest

RELEASED = {
    "selfmotion": "Component Constraint JointPath Manifold Motion Robot SelfMotionError Survey "
    "Task follow load load_robot read_poses solve survey trace",
    "selfmotion.surveying": "grid reach_extent",
    "selfmotion_sandbox.bullet.collisions": "Collisions",
    "selfmotion_sandbox.bullet.world": "World",
    "selfmotion_sandbox.figures": "save_animation save_figure",
    "selfmotion_sandbox.figures.survey": "save_survey_figure",
    "selfmotion_sandbox.running": "run",
    "selfmotion_sandbox.scene_file": "load_scene save_scene",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_import_works(module):
    names = RELEASED[module].split()
    imported = __import__(module, fromlist=names)
    assert [name for name in names if not callable(getattr(imported, name, None))] == []
