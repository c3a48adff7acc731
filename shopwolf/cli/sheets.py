"""`convert` and `template`."""

from argparse import Namespace

from shopwolf import story
from shopwolf.cli import options
from shopwolf.cli.reading import load_shop
from shopwolf.cli.terminal import note
from shopwolf.files import write_shop, write_template
from shopwolf.local import check_shop


def convert(arguments: Namespace) -> None:
    shop = load_shop(arguments.source, options.read_options(arguments))
    check_shop(shop, story.entries(shop.data, [], {})[0])
    write_shop(shop.data, arguments.destination)
    note(f"Wrote {arguments.destination}")


def template(arguments: Namespace) -> None:
    write_template(arguments.destination, full=arguments.full)
    note(f"Wrote {arguments.destination}. Edit it, then plan it with `shopwolf solve`.")
    if not arguments.full:
        note("For routes, crews, furnaces and machines with their own hours, start from `shopwolf template --full`.")
