// Plays random cases of a diagram on bpmn-engine, and prints what was ready at each turn.
// Usage: node play.js PROCESS CASES < diagram
"use strict";
const { EventEmitter } = require("node:events");
const { readFileSync } = require("node:fs");
const { Engine } = require("bpmn-engine");
const BpmnModdle = require("bpmn-moddle");

const HUMAN = ["bpmn:Task", "bpmn:UserTask", "bpmn:ManualTask"];
const CHOICES = ["bpmn:ExclusiveGateway", "bpmn:InclusiveGateway"];
const MOST_TURNS = 25;

function seeded(seed) {
  let state = seed * 7919 + 1;
  return (count) => {
    state = (state * 48271) % 2147483647;
    return Math.floor(state / 64) % count;
  };
}

function allElements(container) {
  return (container.flowElements ?? []).flatMap((inner) => [inner, ...allElements(inner)]);
}

// Leaves the graph as it is, but has people's tasks wait, all other work pass at once, and every
// choice and outside event come from this script.
async function prepare(source, processId) {
  const moddle = new BpmnModdle();
  const context = await moddle.fromXML(
    source
      .replace(/<(\/?(\w+:)?)(task|manualTask)\b/g, "<$1userTask")
      .replace(/<(\/?(\w+:)?)(service|send|receive|script|businessRule)Task\b/g, "<$1task")
      .replace(/<(\/?(\w+:)?)eventBasedGateway\b/g, "<$1exclusiveGateway"),
  );
  const processes = context.rootElement.rootElements.filter(
    (root) => root.$type === "bpmn:Process",
  );
  const elements = processes.flatMap(allElements);
  const errors = context.rootElement.rootElements.filter((root) => root.$type === "bpmn:Error");
  context.rootElement.rootElements = [...processes, ...errors];
  context.rootElement.diagrams = [];
  for (const each of processes) {
    each.isExecutable = each.id === processId;
    each.ioSpecification = each.laneSets = each.artifacts = undefined;
    each.flowElements = each.flowElements?.filter((inner) => !/Data/.test(inner.$type));
  }
  for (const each of elements) {
    const thrown = /Error|Terminate|Link/.test(each.eventDefinitions?.[0]?.$type ?? "");
    each.loopCharacteristics = each.ioSpecification = undefined;
    each.dataInputAssociations = each.dataOutputAssociations = each.resources = undefined;
    if (each.eventDefinitions && !thrown)
      each.eventDefinitions = each.attachedToRef
        ? [moddle.create("bpmn:SignalEventDefinition")]
        : [];
    if (each.$type !== "bpmn:SequenceFlow") continue;
    const chosen = CHOICES.includes(each.sourceRef.$type);
    const body = `\${environment.services.takes(${elements.indexOf(each)})}`;
    if (chosen) each.sourceRef.default = undefined;
    each.conditionExpression = chosen
      ? moddle.create("bpmn:FormalExpression", { body })
      : undefined;
  }
  return { xml: (await moddle.toXML(context.rootElement)).xml, elements };
}

async function play({ xml, elements }, random) {
  const waiting = new Map();
  const chosen = new Map();
  const turns = [];
  let turn = { decided: {}, happened: [] };
  const listener = new EventEmitter();
  listener.on("activity.enter", (activity) => {
    if (!CHOICES.includes(activity.type)) return;
    const ways = elements.filter((each) => each.sourceRef?.id === activity.id);
    const first = ways[random(ways.length)];
    const some = activity.type === "bpmn:InclusiveGateway";
    chosen.set(
      activity.id,
      ways.filter((way) => way === first || (some && random(2))),
    );
  });
  listener.on("activity.wait", (activity) => {
    if (activity.type === "bpmn:IntermediateCatchEvent") activity.signal();
    else waiting.set(activity.id, activity);
  });
  listener.on("activity.leave", (activity) => waiting.delete(activity.id));
  listener.on("activity.end", (activity) => {
    if (chosen.has(activity.id))
      turn.decided[activity.id] = chosen.get(activity.id).map((way) => way.targetRef.id);
    if (activity.type === "bpmn:BoundaryEvent") turn.happened.push(activity.id);
  });
  const takes = (flow) => chosen.get(elements[flow].sourceRef.id).includes(elements[flow]);
  const execution = await new Engine({ source: xml }).execute({ listener, services: { takes } });
  const settle = () => new Promise((resolve) => setImmediate(resolve));
  const running = () => (execution.isRunning ? [...waiting.values()] : []);
  for (await settle(); turns.length < MOST_TURNS; await settle()) {
    const events = running().filter((each) => each.type === "bpmn:BoundaryEvent");
    if (events.length && !turn.happened.length && random(4) === 0) {
      const event = events[random(events.length)];
      waiting.delete(event.id);
      event.signal();
      await settle();
    }
    const ready = running().filter((each) => HUMAN.includes(each.type));
    const next = ready[random(ready.length)];
    turns.push({ ...turn, ready: ready.map((each) => each.id).sort(), done: next?.id ?? null });
    if (!next) break;
    turn = { decided: {}, happened: [] };
    waiting.delete(next.id);
    next.signal();
  }
  if (execution.isRunning) await execution.stop();
  return turns;
}

async function main([processId, count]) {
  const model = await prepare(readFileSync(0, "utf8"), processId);
  const cases = [];
  for (let seed = 0; seed < Number(count); seed++) cases.push(await play(model, seeded(seed)));
  console.log(JSON.stringify(cases));
}

main(process.argv.slice(2));
