"""Holds replies to the server's own description of them."""

import json

import jsonschema

from servers import ask


def plain(schema):
    """OpenAPI 3.0's dialect as JSON Schema."""
    if isinstance(schema, list):
        return [plain(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    converted = {key: plain(value) for key, value in schema.items()}
    if schema.get("nullable") and "type" in schema:
        converted["type"] = [schema["type"], "null"]
    return converted


def check_reply(server, route, status, body, method=None):
    description = ask(server, "/openapi.json")[1]
    methods = description["paths"][route]
    operation = methods[method.lower()] if method else methods.get("get") or methods["post"]
    response = operation["responses"].get(str(status)) or operation["responses"]["default"]
    if "$ref" in response:
        response = description["components"]["responses"][response["$ref"].rpartition("/")[2]]
    if "content" not in response:
        assert body == b""
        return
    [content] = response["content"].values()
    for value in map(json.loads, body.splitlines()) if isinstance(body, bytes) else [body]:
        jsonschema.validate(value, plain({**content["schema"], "components": description["components"]}))
