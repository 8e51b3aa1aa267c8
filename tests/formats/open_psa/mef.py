"""Short ways to write Open-PSA."""


def tag(kind, *children, **attributes):
    pairs = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{kind}{pairs}>{''.join(children)}</{kind}>"


def expression(item):
    """A number, "t", a parameter's name, ready XML, or (operator, operand, ...)."""
    if isinstance(item, tuple):
        return tag(item[0], *map(expression, item[1:]))
    if not isinstance(item, str):
        return tag("float", value=repr(item))
    return tag("system-mission-time") if item == "t" else item if "<" in item else tag("parameter", name=item)


def formula(item):
    """An event's name, ready XML, or (connective, input, ...)."""
    if isinstance(item, tuple):
        return tag(item[0], *map(formula, item[1:]))
    return item if "<" in item else tag("event", name=item)


def gate(name, body, **attributes):
    return tag("define-gate", formula(body), name=name, **attributes)


def events(**probabilities):
    return "".join(tag("define-basic-event", expression(q), name=name) for name, q in probabilities.items())


def parameter(name, value):
    return tag("define-parameter", expression(value), name=name)


def document(*definitions):
    return "<opsa-mef>\n" + "\n".join(definitions) + "\n</opsa-mef>"


def group(model, members, total, factors):
    return tag(
        "define-CCF-group",
        tag("members", *(tag("basic-event", name=member) for member in members)),
        tag("distribution", expression(total)),
        tag("factors", *(tag("factor", expression(factor)) for factor in factors)),
        name="group",
        model=model,
    )
