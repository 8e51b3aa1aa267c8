"""The JSON Schema of instance files. `python -m optbound.formats.instance.json_schema` prints it."""

import json
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from optbound.formats.instance import schema
from optbound.formats.instance.laws import LawSpec, LifeSpec, ProofTestSpec
from optbound.formats.instance.multistate_schema import MultistateInstance
from optbound.formats.instance.parameters import DistributionSpec
from optbound.formats.instance.validation import Name, Number


class BinaryInstance(schema.InstanceFile):
    """A system of binary components."""

    parameters: dict[Name, Number | DistributionSpec] = Field({})
    components: dict[Name, schema.FixedSpec | LifeSpec] = Field({})
    system: Annotated[schema.SystemSpec, Field(discriminator="kind")]


def json_schema() -> dict[str, Any]:
    """The keys and types. The readers check more: names, cycles, and keys that exclude each other."""
    made = TypeAdapter(BinaryInstance | MultistateInstance).json_schema()
    for file in (BinaryInstance, MultistateInstance):
        made["$defs"][file.__name__]["properties"]["$schema"] = {"type": "string"}
    named = [{"type": "string"}, {"$ref": f"#/$defs/{DistributionSpec.__name__}"}]
    for table in (schema.FixedSpec, LawSpec, ProofTestSpec):  # a number may be a parameter, or uncertain
        keys = made["$defs"][table.__name__]["properties"]
        keys |= {key: {"anyOf": [number, *named]} for key, number in keys.items() if key != "law"}
    for table in made["$defs"].values():  # older versions of pydantic repeat a constant as a choice of one
        for key in table["properties"].values():
            for choice in (key, *key.get("anyOf", ())):
                if "const" in choice:
                    choice.pop("enum", None)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "optbound instance", **made}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=1, sort_keys=True))
