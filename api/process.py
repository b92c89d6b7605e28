"""Short cuts that only a process of our own may take. The library takes none of them."""


def take_over() -> None:
    from lpattr.solve.engines import pulp_import

    pulp_import.only_cbc = True
