"""From a built-in name, a URDF or xacro file, or a DH table to a `Robot`.

Each source becomes a `Model`, a tree of links. `arm` reshapes that tree as the user asks and folds
it into the serial chain that the solver sees.
"""

from selfmotion.loading.built_in import BUILT_IN
from selfmotion.loading.load import Description, describe, load_robot

__all__ = ["BUILT_IN", "Description", "describe", "load_robot"]
