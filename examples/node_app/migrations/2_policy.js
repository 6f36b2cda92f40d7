"use strict";

const VIEWS = {
  wsp_users: "SELECT id AS user, approval_limit FROM employees WHERE active",
  wsp_labels: "SELECT 'user' AS kind, id, name AS label FROM employees",
  wsp_user_roles: "SELECT id AS user, role FROM employees WHERE role NOT NULL",
  wsp_relations: `SELECT 'manages' AS relation, manager_id AS user, id AS other
                  FROM employees WHERE manager_id NOT NULL`,
  // Knex stores a Date as Unix milliseconds, which wspext reads as they are.
  wsp_absences: "SELECT employee_id AS user, starts, ends FROM absences",
};

const POLICY = {
  steps: [
    { step: "request", anyone: true, opens: true },
    { step: "manager", anyone: true },
    { step: "finance", roles: ["finance"], if: "amount > 5000" },
    { step: "directors", roles: ["director"], if: "amount > 50000", needs: 2 },
  ],
  flow: "in order",
  rules: {
    "own manager": { related: ["manager", "request"], argument: "manages" },
    "four eyes": { different: ["request", "manager", "finance", "directors"] },
    "within limit": { limit: ["finance", "directors"], argument: "amount <= user.approval_limit" },
  },
};

const GUARDS = {
  requests: { case: "id", opened_by: "requester_id", state: "status" },
  approvals: { case: "request_id", step: "stage", user: "approver_id", state: "decision" },
};

exports.up = async (knex) => {
  for (const [name, query] of Object.entries(VIEWS))
    await knex.raw(`CREATE VIEW ${name} AS ${query}`);
  await knex.raw("SELECT wsp_import('purchase', ?)", [JSON.stringify(POLICY)]);
  for (const [table, columns] of Object.entries(GUARDS)) {
    const keys = JSON.stringify({ workflow: "purchase", ...columns });
    await knex.raw("SELECT wsp_guard(?, ?)", [table, keys]);
  }
};

exports.down = async () => {
  throw new Error("The policy stays, because its ledger is the record of who approved what.");
};
