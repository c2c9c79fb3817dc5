"""Small URDF files for tests."""


def joint(name, parent, child, kind="revolute", xyz="0 0 0.2", axis="0 0 1", inside=None):
    limit = '<limit lower="-2" upper="2.5" effort="1" velocity="1"/>'
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}"/><axis xyz="{axis}"/>{limit if inside is None else inside}</joint>'
    )


def attached(name, parent, kind="revolute", shapes="", **options):
    """A link, and on the next line the joint `name`_joint that carries it."""
    return f'<link name="{name}">{shapes}</link>\n' + joint(
        f"{name}_joint", parent, name, kind, **options
    )


def limb(prefix, parent, count):
    """Links `prefix`1, `prefix`2, … whose joints turn about z and y by turns."""
    names = [parent, *(f"{prefix}{number}" for number in range(1, count + 1))]
    return "\n".join(
        attached(name, names[index], axis="0 1 0" if index % 2 else "0 0 1")
        for index, name in enumerate(names[1:])
    )


def urdf(*parts, name="arm"):
    """Three lines of opening, the last being the link "base", and then `parts`."""
    opening = ['<?xml version="1.0"?>', f'<robot name="{name}">', '<link name="base"/>']
    return "\n".join([*opening, *parts, "</robot>\n"])


def save(folder, text, name="arm.urdf"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
