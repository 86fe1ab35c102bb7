"""Prints what each entity would show, by rendering its templates with Jinja as Home Assistant does.

The argument is a JSON file that gives the last payload of each topic. A template that names a missing key is an error.
"""
import json
import sys

import jinja2

with open(sys.argv[1], encoding="utf-8") as file:
    messages = json.load(file)
jinja = jinja2.Environment(undefined=jinja2.StrictUndefined)


def render(topic, template):
    payload = messages[topic]
    return jinja.from_string(template).render(value_json=json.loads(payload)) if template else payload


shown = {}
for config in (json.loads(payload) for topic, payload in messages.items() if topic.endswith("/config")):
    available = all(render(source["topic"], source.get("value_template")) == "online" for source in config["availability"])
    for entity in config["components"].values():
        name = f"{config['device']['name']}: {entity['name']}"
        if "state_topic" in entity:
            state = render(entity["state_topic"], entity["value_template"])
            shown[name] = state if available else "unavailable"
        if "json_attributes_topic" in entity:
            shown[f"{name} attributes"] = render(entity["json_attributes_topic"], entity["json_attributes_template"])
        if "command_template" in entity:
            shown[f"{name} command"] = jinja.from_string(entity["command_template"]).render(value=-700)
print(json.dumps(shown))
