-- What `make demo` runs, from the top of the source tree.
.load ./wspext
.mode box --wrap 90 --wordwrap on
.read examples/purchase.sql

.print A plan for the purchase workflow:
SELECT * FROM wsp_solve('purchase');

.print Ann has made request 1. Who may review it?
INSERT INTO wsp_assignments(workflow, case_id, step, user) VALUES ('purchase', 1, 'request', 'ann');
SELECT user, wsp_can_assign('purchase', 1, 'review', user) AS allowed,
       wsp_why_not('purchase', 1, 'review', user) AS reason
FROM wsp_users;
