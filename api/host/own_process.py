"""Short cuts that only a process of our own may take. The library takes none of them."""

is_ours = False


def take_over() -> None:
    from lpattr.model.platform import own_copy
    from lpattr.solve.engines.cbc import pulp_import
    from lpattr.with_pulp.registration import stop_watching

    global is_ours
    is_ours = pulp_import.only_cbc = own_copy.is_allowed = True
    stop_watching()
