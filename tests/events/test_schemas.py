"""What integrators build on: the schemas, the AsyncAPI document, CloudEvents, and the examples in the docs."""

import json
import re
import sys
from pathlib import Path

import pytest
from cloudevents.core.formats.json import JSONFormat
from cloudevents.core.v1.event import CloudEvent
from jsonschema import Draft202012Validator

import shopwolf
from events.incoming import EVENT_TYPES
from events.schemas import documents
from shopwolf.story import configuring
from tests.support.cluster import eventually
from tests.support.shops import EXAMPLES, event, gear, order, shop

DOCS = Path(__file__).parents[2] / "docs"


def validator(name):
    schema = json.loads((DOCS / "schemas" / f"{name}.json").read_text())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_committed_schemas_are_those_of_the_models():
    assert {path.name: path.read_text() for path in (DOCS / "schemas").iterdir()} == documents(), "run `make schemas`"


def test_every_reference_of_the_asyncapi_document_leads_somewhere():
    texts = documents()
    text = texts["asyncapi.json"]
    references = re.findall(r'"\$ref": "(.*)"', text)
    assert len(references) > 2 * len(EVENT_TYPES)
    for reference in references:
        target = json.loads(text) if reference.startswith("#") else texts[reference]
        for step in reference.split("/")[1:]:
            target = target[step]


@pytest.mark.parametrize("example", ["gear", "week"])
def test_the_examples_and_their_answers_fit_the_schemas_and_are_cloudevents(example):
    definition = json.loads((EXAMPLES / example / "shop.json").read_text())
    events = [json.loads(line) for line in (EXAMPLES / example / "story.jsonl").read_text().splitlines()]
    validator("shop").validate(definition)
    extra = [event("clock.ticked", example), event("order.cancelled", example, order="nobody")]
    messages = shopwolf.replay(definition, events + extra, evaluations=500)
    assert {message["type"] for message in messages} == {"schedule.published", "schedule.kept", "event.rejected"}
    for message in [configuring(definition, "e"), *events, *messages]:
        validator(message["type"]).validate(message)
    for message in messages:
        read = JSONFormat().read(CloudEvent, json.dumps(message))
        assert (read.get_id(), read.get_subject(), read.get_data()) == (message["id"], example, message["data"])


def test_the_schemas_refuse_what_the_service_refuses():
    assert not validator("shop").is_valid(shop(order("a", quantity=0)))
    assert not validator("order.expedited").is_valid(event("order.expedited", order="a"))


def test_an_event_written_by_the_cloudevents_sdk_is_taken():
    attributes = {"id": "1", "source": "erp", "type": "order.cancelled", "subject": "shop", "specversion": "1.0"}
    written = JSONFormat().write(
        CloudEvent(attributes | {"datacontenttype": "application/json", "site": "x"}, {"order": "a"})
    )
    assert shopwolf.replay(shop(order("a")), [written])[-1]["data"]["operations"] == []


def test_the_producer_and_the_subscriber_of_the_docs_work(live):
    live.client.ask(configuring(gear(solver={"evaluations": 2000}), "setup"))
    subscriber = live.spawn([sys.executable, DOCS / "examples" / "subscriber.py", live.url])
    assert live.spawn([sys.executable, DOCS / "examples" / "producer.py", live.url]).wait(60) == 0
    eventually(lambda: "['order-11-created'] Order 11 came in" in subscriber.log.read_text())
    live.kill(subscriber)
