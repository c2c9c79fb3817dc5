"""From a built-in name, a URDF, xacro or MJCF file, or a DH table to a `Robot`.

Each source becomes a `Model`, a tree of links. `chain` reshapes that tree as the user asks and
folds it into the serial chain that the solver sees.
"""
