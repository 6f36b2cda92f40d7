-- Must print the same on every platform and build: the generator, the search and the slices.
SELECT wsp_generate('w', '{"steps":30,"at_most":34,"at_least":34,"skew":1,"seed":5}');
SELECT wsp_export('w', 'text');
SELECT json_extract(wsp_report('w'), '$.status', '$.plan', '$.nodes');
SELECT wsp_generate('hard', '{"steps":40,"at_most":40,"at_least":40,"seed":1}');
SELECT json_extract(wsp_report('hard', json_object('part', value, 'parts', 3)), '$.status', '$.nodes')
FROM json_each('[0,1,2]');
SELECT wsp_satisfiable('hard', '{"threads":2}');
SELECT count(*) FROM wsp_explain('w', '{"fix":{"s1":"u1","s2":"u1","s3":"u1"}}');
