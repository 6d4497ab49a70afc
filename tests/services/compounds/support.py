"""Short ways to store literature values, and to see what came of them."""


def paper(archive, write, source, values, *, phase="DB-5", header="compound,RI", **options):
    """`values` are rows, or a dict of names and indices."""
    rows = values.items() if isinstance(values, dict) else values
    lines = [",".join(f'"{cell}"' for cell in row) for row in rows]
    file = write(f"{source}.csv", "\n".join([header, *lines, ""]))
    return archive.literature_import(file, source=source, phase=phase, **options)


def kept_apart(archive, write, first, second, indices=(1030, 1031)):
    """Two names as two compounds, as an archive of the first schema has them."""
    for number, (name, index) in enumerate(zip((first, second), indices, strict=True)):
        archive.compound_add(name)
        paper(archive, write, f"{name[-4:]} {number}", {name: index})


def names(archive):
    return sorted(archive.compound_list()["name"])


def printed(archive, compound):
    return sorted(archive.query(compound)["printed_name"])
