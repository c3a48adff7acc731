"""What is legal in a shop's master data, but probably not meant."""

from domain.faults import suggestion
from domain.model.shop import Shop
from domain.wording import listing


def warnings_about(shop: Shop) -> str:
    """The end of a note, or nothing."""
    routes = {name: shop.route(name) for name, product in shop.products.items() if product.steps}
    families = dict.fromkeys(product.family for product in shop.products.values())
    families |= dict.fromkeys(step.family for route in routes.values() for step in route.values())
    named = [*shop.changeover_families, *(machine.set_up_for for machine in shop.machines if machine.set_up_for)]
    found = []
    if unused := [name for name in named if name not in families]:
        found.append(
            f"changeovers name {listing(map(repr, unused))}, which no product has{suggestion(unused[0], families)}"
        )
    for product in shop.products.values():
        if 0 in (*product.seconds_per_piece.values(), *product.seconds_per_batch.values()):
            rates = [step.rates for step in shop.route(product.id).values()]
            if free := [machine for stage in rates for machine, rate in stage.items() if not any(rate)]:
                found.append(
                    f"{product.id} takes no time on {listing(free)}, though only leaving a machine out bars it"
                )
                break
    return f" (note that {'; and that '.join(found)})" if found else ""
