-- Must print the same on every platform and build: the generator, the search and the slices.
SELECT wsp_generate('w', '{"steps":30,"at_most":34,"at_least":34,"skew":1,"seed":5}');
SELECT wsp_export('w', 'text');
SELECT json_extract(wsp_report('w'), '$.status', '$.plan', '$.nodes');
SELECT wsp_generate('hard', '{"steps":40,"at_most":40,"at_least":40,"seed":1}');
SELECT json_extract(wsp_report('hard', json_object('part', value, 'parts', 3)), '$.status', '$.nodes')
FROM json_each('[0,1,2]');
SELECT wsp_generate('harder', '{"steps":40,"at_most":44,"at_least":44,"seed":1}');
SELECT wsp_satisfiable('harder', '{"threads":2}');
SELECT count(*) FROM wsp_explain('w', '{"fix":{"s1":"u1","s2":"u1","s3":"u1"}}');
SELECT json_extract(wsp_report('w', '{"minimize":"users"}'), '$.status', '$.objective');
SELECT wsp_generate('small', json_object('steps', 8 + value, 'at_most', 9, 'at_least', 9, 'seed', value, 'replace', 1)),
  json_extract(wsp_report('small', '{"engine":"iterative"}'), '$.status', '$.patterns'),
  json_extract(wsp_report('small', '{"minimize":"users"}'), '$.objective'),
  length(wsp_export('small', 'cnf'))
FROM json_each('[0,1,2,3,4,5]');
-- Dvořák in Windows-1250, which needs the system's converter.
SELECT wsp_import('sheet', x'4e616d653b610a44766ff8e16b3b78', '{"encoding":"windows-1250"}');
SELECT hex(user) FROM wsp_solve('sheet');
-- BPMN, which needs expat.
SELECT wsp_import('drawn', '<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
  <process id="p"><userTask id="a" name="Ask"/></process></definitions>');
SELECT id, label FROM wsp_labels;
-- gzip, which needs zlib.
SELECT wsp_import('packed',
  x'1f8b0800000000000203ab562a2e492d2856b28a562a48ac548ad551ca055256d5601e50d03b335729b6b61600bcf0a16b27000000');
SELECT step, user FROM wsp_solve('packed');
