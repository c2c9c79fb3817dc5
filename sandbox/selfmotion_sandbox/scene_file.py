"""Opening and saving scenes, under the import that the manual shows."""

from selfmotion_sandbox.scene.files import load_scene, save_scene

__all__ = ["load_scene", "save_scene"]
