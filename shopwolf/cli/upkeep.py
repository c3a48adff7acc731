"""`health`, `dead`, `export` and `import`."""

import json
from argparse import Namespace

from domain.faults import Fault, InputError, refusal
from events.store import archive
from events.store.dead_letters import DeadLetter, dead_letters, resend
from events.store.health import examine
from shopwolf.cli import options
from shopwolf.cli.terminal import note, print_json, say, table
from shopwolf.files import Document
from shopwolf.files.formats import json_text
from shopwolf.files.formats.decoding import decode
from shopwolf.files.formats.disk import write_bytes
from workers.ports import LOOPBACK, is_listening

SHOWN_CHARACTERS = 200


def health(arguments: Namespace) -> int:
    database = options.settings_of(arguments).database()
    if arguments.role == "board":
        database.redis.ping()
        host = LOOPBACK if arguments.board_host == "0.0.0.0" else arguments.board_host
        problems = [] if is_listening(host, arguments.board_port or options.BOARD_PORT) else ["no board is running"]
    else:
        problems = [problem.text for problem in examine(database, arguments.role).problems]
    say(f"unhealthy: {'; '.join(problems)}" if problems else "healthy")
    return 1 if problems else 0


def dead(arguments: Namespace) -> None:
    database = options.settings_of(arguments).database()
    named = set(arguments.entries)
    if arguments.action == "resend" and not named and not arguments.all:
        raise refusal("resend", "name the entries, as `shopwolf dead list` shows them, or give --all")
    letters = [
        letter
        for letter in dead_letters(database)
        if arguments.shop in (None, letter.shop) and (not named or letter.entry in named)
    ]
    faults = [Fault(entry, "is not a dead letter") for entry in sorted(named - {letter.entry for letter in letters})]
    if arguments.action == "list":
        _list(letters, arguments.json)
    for letter in letters if arguments.action == "resend" else ():
        try:
            say(f"{letter.entry} is sent again as {resend(database, letter)}")
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)


def _list(letters: list[DeadLetter], as_json: bool) -> None:
    rows = [letter._asdict() | {"event": (letter.event or b"").decode(errors="backslashreplace")} for letter in letters]
    for row in rows if as_json else ():
        print_json(row)
    if not as_json:
        # repr keeps a refused message's control characters away from the terminal.
        cells = ([repr(text[:SHOWN_CHARACTERS])[1:-1] for text in row.values()] for row in rows)
        table(["Entry", "Shop", "Reason", "Event"], cells) if rows else say("There are no dead letters.")


def export(arguments: Namespace) -> None:
    document = archive.export_shop(options.settings_of(arguments).database(), arguments.shop)
    if arguments.file:
        write_bytes(arguments.file, json.dumps(document, separators=(",", ":")).encode() + b"\n")
        note(f"Wrote {arguments.file}")
    else:
        print_json(document)


def restore(arguments: Namespace) -> None:
    name = str(arguments.file)
    try:
        content = arguments.file.read_bytes()  # with no limit on size, as `export` has none
    except OSError as error:
        raise refusal(name, f"cannot be read: {error.strerror}") from None
    document = json_text.parse(decode(content, name, None, remedy="save the file as UTF-8"), name)
    database = options.settings_of(arguments).database()
    try:
        shop = archive.import_shop(database, document if isinstance(document, dict) else {}, replace=arguments.replace)
    except InputError as error:
        raise InputError(map(Document({}, name).locate, error.faults)) from None
    note(f"Imported shop '{shop}'")
