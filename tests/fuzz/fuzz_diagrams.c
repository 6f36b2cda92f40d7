/* BPMN, put together from pieces, since few random bytes are XML. fuzz_import has the raw bytes. A
 * diagram that is stored must have a flow that can be read back. */
#include "harness.h"

#include <string.h>

static const char *const tags[] = {"task",
                                   "userTask",
                                   "serviceTask",
                                   "callActivity",
                                   "startEvent",
                                   "endEvent",
                                   "exclusiveGateway",
                                   "parallelGateway",
                                   "inclusiveGateway",
                                   "boundaryEvent",
                                   "subProcess",
                                   "intermediateThrowEvent",
                                   "intermediateCatchEvent"};
static const char *const attributes[] = {"", "", " cancelActivity='false' isInterrupting='false'",
                                         " triggeredByEvent='true'",
                                         " default='f1' assignee='u, ${x}' initiator='x'"};
static const char *const children[] = {"",
                                       "",
                                       "<errorEventDefinition/>",
                                       "<escalationEventDefinition/>",
                                       "<terminateEventDefinition/>",
                                       "<linkEventDefinition/>",
                                       "<standardLoopCharacteristics testBefore='true'/>",
                                       "<timerEventDefinition><timeCycle/></timerEventDefinition>",
                                       ("<multiInstanceLoopCharacteristics><loopCardinality>2</"
                                        "loopCardinality></multiInstanceLoopCharacteristics>"),
                                       "<multiInstanceLoopCharacteristics collection='c'/>"};
static const char *const conditions[] = {"", "${a > 1}", "= a > 2 or not(b)", "f(a)"};
static const char *const imports[] = {
    "SELECT wsp_import('w', ?1, '{\"process\":\"p\",\"replace\":true}')",
    ("SELECT wsp_import('w', ?1, "
     "'{\"process\":\"p\",\"replace\":true,\"choices\":\"wait\",\"add_columns\":true}')"),
    "SELECT wsp_import('w', ?1, '{\"process\":\"p\",\"replace\":true,\"opens\":true}')"};

#define PICK(list, byte) (list)[(byte) % (sizeof(list) / sizeof *(list))]

/* Four bytes make an element. A flow leads to it from an earlier one, which a boundary event is
 * attached to instead. */
static void write_elements(sqlite3_str *xml, const uint8_t *data, size_t size) {
  int depth = 0;
  for (int n = 0; size >= 4 && n < 40; n++, data += 4, size -= 4) {
    const char *tag = PICK(tags, data[0]);
    int earlier = n - 1 - data[3] % 4;
    if (data[0] >= 208 && depth > 0 && depth--)
      sqlite3_str_appendall(xml, "</subProcess>");
    if (data[3] < 192 && earlier >= 0 && strcmp(tag, "boundaryEvent") != 0) {
      sqlite3_str_appendf(xml, "<sequenceFlow id='f%d' sourceRef='e%d' targetRef='e%d'>", n,
                          earlier, n);
      if (data[1] >= 192)
        sqlite3_str_appendf(xml, "<conditionExpression>%s</conditionExpression>",
                            PICK(conditions, data[1]));
      sqlite3_str_appendall(xml, "</sequenceFlow>");
    }
    if (data[2] >= 224 && earlier > 0)
      sqlite3_str_appendf(xml, "<sequenceFlow sourceRef='e%d' targetRef='e%d'/>", n, earlier - 1);
    sqlite3_str_appendf(xml, "<%s id='e%d' attachedToRef='e%d' calledElement='q'%s>%s", tag, n,
                        earlier, PICK(attributes, data[1]), PICK(children, data[2]));
    if (strcmp(tag, "subProcess") == 0)
      depth++;
    else
      sqlite3_str_appendf(xml, "</%s>", tag);
  }
  while (depth-- > 0)
    sqlite3_str_appendall(xml, "</subProcess>");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = fuzz_open();
  sqlite3_str *xml = sqlite3_str_new(db);
  sqlite3_str_appendall(xml, "<definitions xmlns='http://www.omg.org/spec/BPMN/20100524/MODEL'>"
                             "<process id='q'><task id='t'/></process><process id='p'>");
  write_elements(xml, data, size);
  sqlite3_str_appendall(xml, "</process></definitions>");
  const uint8_t *text = (const uint8_t *)sqlite3_str_value(xml);
  size_t length = (size_t)sqlite3_str_length(xml);
  fuzz_run(db, "SELECT wsp_import('w', ?1, '{\"process\":\"p\",\"flow\":false}')", text, length);
  if (fuzz_run(db, PICK(imports, size), text, length) < 0)
    fuzz_require(db, !strstr(sqlite3_errmsg(db), "wsp_flows") &&
                         !strstr(sqlite3_errmsg(db), "wsp_nodes"));
  else
    fuzz_run(db, "SELECT * FROM wsp_routes('w') LIMIT 50", data, size);
  /* The bytes themselves, as a condition and as a count. */
  fuzz_run(db,
           "SELECT wsp_import('v', printf('<definitions "
           "xmlns=\"http://www.omg.org/spec/BPMN/20100524/MODEL\"><process>"
           "<exclusiveGateway id=\"g\"/><task id=\"a\"/><task "
           "id=\"b\"><multiInstanceLoopCharacteristics><completionCondition><![CDATA[%s]]></"
           "completionCondition></multiInstanceLoopCharacteristics></task>"
           "<sequenceFlow sourceRef=\"g\" "
           "targetRef=\"a\"><conditionExpression><![CDATA[%s]]></conditionExpression></"
           "sequenceFlow><sequenceFlow sourceRef=\"g\" targetRef=\"b\"/></process></definitions>', "
           "?1, ?1), '{\"choices\":\"wait\"}')",
           data, size);
  sqlite3_free(sqlite3_str_finish(xml));
  fuzz_close(db);
  return 0;
}
