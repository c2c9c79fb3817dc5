from itertools import combinations

import numpy as np
import pytest
import trimesh

import selfmotion as sm
from planar_scenes import joints_of
from selfmotion.collision.obstacles import Obstacle, parse_obstacle
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.obstacle_bodies import placed
from selfmotion_sandbox.bullet.world import World

POSTURES = {
    "xarm7": [0.0, -0.2, 0.0, 1.0, 0.0, 1.2, 0.0],
    "panda": [0.0, -0.3, 0.0, -2.0, 0.0, 1.8, 0.8],
}
CELL = ["floor", "box:0.1,0.3,0.4,0.7,0.0005,0.8", "sphere:0.05,-0.27,0.45,0.09"]


@pytest.fixture(scope="module", params=["xarm7", "panda", "capsules"])
def arm(request, tmp_path_factory):
    """A world and a posture. A robot read back from a result has only capsules."""
    name = "xarm7" if request.param == "capsules" else request.param
    robot = sm.load_robot(name)
    if request.param == "capsules":
        saved = tmp_path_factory.mktemp("saved") / "result.json"
        sm.solve(robot, q=POSTURES[name]).save(saved)
        robot = sm.load(saved).robot
    with World(robot) as world:
        yield world, np.array(POSTURES[name])


@pytest.fixture(scope="module")
def planar():
    with World(sm.load_robot("rrr")) as world:
        yield world


def replayed_gap(world, bodies, q):
    """PyBullet's own verdict on the moving links, and on links three joints apart or more."""
    world.set_posture(q)
    closest, moving = world.client.getClosestPoints, [k for k in world.links if k.joint is not None]
    points = [p for body in bodies for p in closest(world.body, body, 0.01)]
    points = [p for p in points if p[3] in {k.index for k in moving if k.joint > 0}]
    for a, b in combinations(moving, 2):
        if abs(a.joint - b.joint) > 2:
            points += closest(world.body, world.body, 0.01, a.index, b.index)
    return min((point[8] for point in points), default=0.01)


def test_no_posture_of_a_free_arc_collides_and_the_ends_touch(arm):
    world, q = arm
    obstacles = list(map(parse_obstacle, CELL))
    with Collisions(world, obstacles) as collisions, placed(world, obstacles) as bodies:
        manifold = sm.solve(world.robot, q=q).constrained(collisions)
        assert manifold.geometry == ("meshes" if world.robot.model else "capsules")
        contacts = 0
        for component in manifold.components:
            for start, end in component.free_arcs:
                postures = component.at(np.append(np.arange(start, end, 0.01), end))
                assert min(replayed_gap(world, bodies, each) for each in postures) > 0
            limits = np.ravel(component.usable_arcs) % component.length
            for end in np.ravel(component.free_arcs):
                if np.abs(limits - end % component.length).min() > 1e-9:
                    contacts += 1
                    assert 0 < collisions.margin(component.at(end)) < 2e-5
        assert contacts >= 2


def test_no_gap_closes_faster_than_its_rate(arm):
    world, _ = arm
    rng = np.random.default_rng(0)
    postures = world.robot.random_postures(25, rng)
    headings = rng.standard_normal(postures.shape) / 3
    with Collisions(world, CELL) as collisions:
        before, after = (
            np.array(
                [[collisions.margin_of(i, q) for i in range(len(collisions.failures))] for q in qs]
            )
            for qs in (postures, postures + 1e-3 * headings)
        )
        allowed = 1.05e-3 * collisions.rates(postures, headings) + 1e-6
    assert (np.abs(after - before) <= allowed)[before > 0].all()
    assert (np.abs(after - before) / allowed).max() > 0.8


@pytest.mark.parametrize("as_mesh", [False, True])
def test_a_thin_plate_between_two_samples_is_not_missed(planar, as_mesh, tmp_path):
    manifold = sm.solve(planar.robot, q=[0.0, 0.9, -0.6], step=1.0)
    [loop] = manifold.components
    # The elbow grazes the plate where the first joint turns back, which no sample is near.
    s = np.linspace(0, loop.length, 2001)
    grazing = s[loop.at(s)[:, 0].argmin()]
    elbow = joints_of(loop.at(grazing))[0]
    with Collisions(planar, [f"box:{elbow.real},-2,0,0.1,0.0002,0.3"]) as far:
        y = -2 + far.clearance(loop.at(grazing)) + 2e-6
    plate = Obstacle("box", (elbow.real, y, 0), (0.1, 0.0002, 0.3))
    if as_mesh:
        trimesh.creation.box([100, 0.2, 300]).export(tmp_path / "plate é.stl")
        plate = Obstacle("mesh", plate.position, (0.001,), tmp_path / "plate é.stl")
    with Collisions(planar, [plate]) as collisions:
        assert collisions.margin(loop.at(grazing)) < 0 < min(map(collisions.margin, loop.q))
        [(start, end)] = manifold.constrained(collisions).components[0].free_arcs
    assert end % loop.length < grazing < start
    assert end - start > loop.length - 0.1


def test_distances_agree_with_closed_forms(planar):
    def gap(obstacle):
        with Collisions(planar, [obstacle]) as collisions:
            return collisions.clearance(np.zeros(3))

    thickness = 1 - 0.25 - gap("sphere:1.5,1,0,0.25")
    assert 0 < thickness < 0.1
    assert gap("sphere:2.5,0,-3,0.5") == pytest.approx(2.5 - thickness, abs=1e-6)
    assert gap("box:1.5,1,0,0.2,1e-4,0.6") == pytest.approx(1 - 5e-5 - thickness, abs=1e-6)
    assert gap("box:1.5,1,0,1e-4,0.4,0.6") == pytest.approx(0.8 - thickness, abs=1e-6)
    assert gap("box:1.5,1,0,0.2,0.4,0.6") == pytest.approx(0.8 - thickness, abs=1e-6)


def test_a_concave_mesh_leaves_its_hollow_free(planar, tmp_path):
    trimesh.creation.annulus(3.5, 3.6, 1.0, sections=300).export(tmp_path / "fence.obj")
    with Collisions(planar, [f"mesh:{tmp_path / 'fence.obj'}"]) as collisions:
        assert collisions.clearance(np.zeros(3)) == pytest.approx(0.45, abs=0.05)
    with Collisions(planar, [f"mesh:-1,0,0,{tmp_path / 'fence.obj'}"]) as collisions:
        assert collisions.colliding_links(np.zeros(3)) == ["link3"]


def test_distances_to_a_mesh_are_those_of_its_nearest_triangle(arm, tmp_path, capfd):
    world, _ = arm
    trimesh.creation.torus(0.35, 0.04, 24, 8).export(tmp_path / "ring.stl")
    moving, apart = {link.index for link in world.links if link.joint is not None}, []
    for x, q in zip(
        [0.1, 0.35] * 5, world.robot.random_postures(10, np.random.default_rng(0)), strict=True
    ):
        ring = Obstacle("mesh", (x, 0, 0.3), path=tmp_path / "ring.stl")
        with Collisions(world, [ring]) as collisions, placed(world, [ring]) as [body]:
            ours = collisions.clearance(q)
            points = world.client.getClosestPoints(world.body, body, max(ours, 0) + 0.01)
        theirs = min(point[8] for point in points if point[3] in moving)
        assert max(ours, 0) == pytest.approx(max(theirs, 0), abs=1e-6)
        apart.append(theirs > 0)
    assert set(apart) == {True, False}
    assert capfd.readouterr() == ("", "")


def test_the_floor_is_where_it_is_put(arm):
    world, q = arm
    with Collisions(world, ["floor"]) as level, Collisions(world, ["floor:-0.5"]) as low:
        assert level.colliding_links(q) == []
        assert low.clearance(q) == pytest.approx(level.clearance(q) + 0.5)
    with Collisions(world, ["floor:2"]) as buried:
        assert sm.solve(world.robot, q=q).constrained(buried).best() is None


def test_neighbours_are_skipped_and_a_folded_arm_hits_itself(planar):
    with Collisions(planar) as collisions:
        assert collisions.colliding_links([0, 2.5, -2.5]) == []
        assert collisions.colliding_links([0, 2.5, 2.5]) == ["link1", "link3"]


def test_links_that_always_touch_are_skipped():
    with (
        World(sm.load_robot("rrr", links=(1, 0.01, 0.5))) as world,
        Collisions(world) as collisions,
    ):
        assert collisions.margin([0, 2.5, 2.5]) > 0


def test_what_is_ignored_is_noted(planar):
    with Collisions(planar, ["floor"]) as collisions:
        assert collisions.notes == ("The floor is ignored, as every link moves level with it.",)
    with World(sm.load_robot("panda")) as world:
        table = Collisions(world, ["box:0,0,-0.5,2,2,1"])
        assert table.margin(POSTURES["panda"]) > 0
        assert table.notes[0].startswith("panda_link0 touches the box")
    table.close()


def test_a_motion_names_the_link_and_the_obstacle_even_after_closing(planar):
    up, down = np.array([1, -1, -1]) * np.pi / 3, np.array([-1, 1, 1]) * np.pi / 3
    bodies = planar.body and planar.client.getNumBodies()
    with Collisions(planar, ["sphere:0.8,0,0,0.1"]) as collisions:
        manifold = sm.solve(planar.robot, q=up).constrained(collisions)
    assert planar.client.getNumBodies() == bodies
    assert "link1 hits the sphere at (0.8, 0, 0)" in manifold.motion(up, down).reason
    with pytest.raises(sm.SelfMotionError, match="closed"):
        manifold.best("clearance")


def test_a_missing_mesh_is_named_and_leaves_no_body_behind(planar):
    bodies = planar.body and planar.client.getNumBodies()
    with pytest.raises(sm.SelfMotionError, match=r"absent\.stl is not found"):
        Collisions(planar, ["floor", "mesh:absent.stl"])
    assert planar.client.getNumBodies() == bodies


def test_a_path_swings_the_elbow_round_an_obstacle(arm):
    world, q = arm
    targets = np.tile(world.robot.fk(q), (25, 1, 1))
    targets[:, 1, 3] += np.linspace(0, 0.5, 25)
    direct = sm.follow(world.robot, targets, start=q)
    elbow = world.robot.frames(direct.q[-1])[3, :3, 3]
    ball = Obstacle("sphere", elbow + np.array([0, 0.04, 0]), (0.01,))
    with Collisions(world, [ball]) as collisions, placed(world, [ball]) as bodies:
        path = sm.follow(world.robot, targets, start=q, constraint=collisions)
        assert path, path.reason
        moves = np.linspace(path.q[:-1], path.q[1:], 8).reshape(-1, len(q))
        assert min(replayed_gap(world, bodies, each) for each in moves) > 0
        assert replayed_gap(world, bodies, direct.q[-1]) < 0


@pytest.mark.parametrize("other", ["rrr", "panda"])
def test_collisions_for_another_robot_are_refused(other):
    robot, q = sm.load_robot("xarm7"), [0, -0.2, 0, 1, 0, 1.2, 0]
    with World(sm.load_robot(other)) as world, Collisions(world, ["floor"]) as cell:
        with pytest.raises(sm.SelfMotionError, match=f"are for {other}"):
            sm.solve(robot, q=q).constrained(cell)
        with pytest.raises(sm.SelfMotionError, match=f"are for {other}"):
            sm.follow(robot, [robot.fk(q)], constraint=[cell, cell])
