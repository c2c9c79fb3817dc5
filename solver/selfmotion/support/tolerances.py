"""The solver's tolerances, each with its reason.

A *miss* is the task residual with lengths divided by the robot's size, so that one tolerance serves
a finger and a crane. Distances are in joint space. A *volume* is the product of the singular values
of the task Jacobian in those same units, and is zero at a singular posture.
"""

# A miss this small is rounding error: iterating further gains nothing.
ROUNDING = 1e-14
# A posture that misses by no more than this is a solution.
SOLVED = 1e-12
# A singular posture that misses by no more than this counts as on the target, which decides between
# a crossing and a near miss, or a point and a tiny loop. It is far above the effect of writing π/2
# as 1.57079632679, and far below that of writing 1.5708 or of moving the target by a micrometre.
TOUCHING = 1e-9
# IK converges slowly and erratically at singular postures, so one this close gets a second look.
GRAZING = 1e-7
# Where postures this close to the target fill a surface, any curves on it are lost in rounding, and
# the solutions count as more than a curve. Single-precision targets are off by a tenth of this.
FLAT = 1e-6

# Curves that do not count as touching are about √TOUCHING apart or more. This is well below that.
ARRIVED = 1e-6
# The target fixes a singular posture only to about √TOUCHING. This is well above that.
SINGULAR_BLUR = 1e-3
# A near miss at TOUCHING takes the smallest singular value below 1e-4, so anything above this is
# clear of one.
WEAK = 1e-3
# The tracer knows only the volume. The other singular values multiply to 5 at most, so it still
# notices every such near miss.
LOW_VOLUME = 1e-3

# A joint this far past a limit is on it, so that a curve that runs along a limit is not shredded by
# the rounding in a robot's file.
ON_LIMIT = 1e-10
# How far past a limit a posture may be and still be clipped into it. Above ON_LIMIT, so that the
# ends of usable arcs are always within limits.
LIMIT_SLACK = 1e-9

# Free arcs end where a margin is this. At a hundredth of a millimetre it is far below any model's
# accuracy, and keeps grazing contact finite.
CONTACT = 1e-5
# A search vouches for the margin that it is asked for, and may stop where there is this much more.
CONTACT_BLUR = 4e-6
# Inside a blocked stretch, a free one shorter than this is not looked for.
NARROWEST_FREE_ARC = 1e-3
