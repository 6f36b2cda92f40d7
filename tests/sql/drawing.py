"""Writes BPMN in a few words, and reads it with no code of ours."""
import itertools
from xml.etree.ElementTree import fromstring as parse  # noqa: F401

from support import ROOT

NAMESPACE = "http://www.omg.org/spec/BPMN/20100524/MODEL"
SHARED = ROOT.parent / "shared" / "bpmn"
FLOW_IDS = itertools.count()


def element(tag, id, *children, **attributes):
    """An underscore in an attribute's name stands for a colon."""
    text = "".join(f' {key.replace("_", ":")}="{value}"' for key, value in attributes.items())
    return f'<{tag} id="{id}"{text}>{"".join(children)}</{tag}>'


def each(tag, ids):
    return "".join(element(tag, id) for id in ids.split())


def event(tag, id, kind, **attributes):
    reference = f' {kind}Ref="{attributes.pop("code")}"' if "code" in attributes else ""
    return element(tag, id, f"<{kind}EventDefinition{reference}/>", **attributes)


def boundary(id, host, kind="message", interrupts=True, **attributes):
    flag = str(interrupts).lower()
    return event("boundaryEvent", id, kind, attachedToRef=host, cancelActivity=flag, **attributes)


def flows(chains):
    """'a b c, a ?d': a question mark gives the flow into that element a condition, and an
    exclamation mark the id 'default'."""
    text = ""
    for chain in chains.split(","):
        for source, target in itertools.pairwise(chain.split()):
            text += element(
                "sequenceFlow",
                "default" if target[0] == "!" else f"flow{next(FLOW_IDS)}",
                "<conditionExpression>x</conditionExpression>" * (target[0] == "?"),
                sourceRef=source.lstrip("?!"),
                targetRef=target.lstrip("?!"),
            )
    return text


def diagram(*children, others=""):
    return (
        f'<definitions xmlns="{NAMESPACE}" xmlns:v="http://example.org/vendor" id="all">'
        f'{element("process", "p", *children)}{others}</definitions>'
    )


def read(path):
    try:
        return path.read_text("utf-8-sig")
    except UnicodeDecodeError:
        return path.read_text("latin-1")


def human_tasks(process):
    tags = {f"{{{NAMESPACE}}}{tag}" for tag in ("task", "userTask", "manualTask")}
    return {task.get("id") for task in process.iter() if task.tag in tags}
