"""What is legal in a shop's master data, but probably not meant."""

from domain.faults import suggestion
from domain.model.shop import Shop
from domain.wording import listing


def warnings_about(shop: Shop) -> str:
    """The end of a note, or nothing."""
    families = dict.fromkeys(product.family for product in shop.products.values())
    named = dict.fromkeys(
        name for stage in shop.stages for was, row in stage.changeover.items() for name in (was, *row)
    )
    found = []
    if unused := [name for name in named if name not in families]:
        found.append(
            f"changeovers name {listing(map(repr, unused))}, which no product has{suggestion(unused[0], families)}"
        )
    for product in shop.products.values():
        if 0 in (*product.seconds_per_piece.values(), *product.seconds_per_batch.values()):
            rates = shop.rates(product.id).values()
            if free := [machine for stage in rates for machine, rate in stage.items() if not any(rate)]:
                found.append(
                    f"{product.id} takes no time on {listing(free)}, though only leaving a machine out bars it"
                )
                break
    return f" (note that {'; and that '.join(found)})" if found else ""
