#include "schema/tables.h"

#define COLUMNS(...)                                                                               \
  .columns = {__VA_ARGS__}, .column_count = sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *)

enum { WITH_PEOPLE = WSP_TELLS_OF_CASE | WSP_STARTS_CASE | WSP_NAMES_PEOPLE };

// clang-format off
const wsp_table_info wsp_table_infos[WSP_TABLES] = {
    [WSP_STEPS] = {"wsp_steps", COLUMNS("workflow", "step", "position"), .required = 2,
        .ownership = WSP_DEFINITION, .flags = WSP_REQUIRED},
    [WSP_USERS] = {"wsp_users", COLUMNS("user"), .required = 1, .ownership = WSP_ORGANIZATION,
        .flags = WSP_REQUIRED | WSP_HAS_FACTS, .key = 1},
    [WSP_AUTHORIZATIONS] = {"wsp_authorizations", COLUMNS("workflow", "step", "user", "cost"),
        .required = 3, .ownership = WSP_DEFINITION, .flags = WSP_REQUIRED, .key = 7},
    [WSP_CONSTRAINTS] = {"wsp_constraints", COLUMNS("workflow", "name", "kind", "bound", "grouping",
        "argument", "weight"), .required = 3, .ownership = WSP_DEFINITION,
        .flags = WSP_REQUIRED | WSP_RESTRICTS},
    [WSP_CONSTRAINT_STEPS] = {"wsp_constraint_steps", COLUMNS("workflow", "name", "step",
        "position"), .required = 3, .ownership = WSP_DEFINITION, .flags = WSP_REQUIRED},
    [WSP_GROUPS] = {"wsp_groups", COLUMNS("grouping", "name", "user"), .required = 3,
        .ownership = WSP_ORGANIZATION, .flags = WSP_READ_IF_NAMED, .second_key = 5},
    [WSP_RELATIONS] = {"wsp_relations", COLUMNS("relation", "user", "other"), .required = 3,
        .ownership = WSP_ORGANIZATION, .flags = WSP_READ_IF_NAMED, .key = 3, .second_key = 5},
    [WSP_USER_ROLES] = {"wsp_user_roles", COLUMNS("user", "role"), .required = 2,
        .ownership = WSP_ORGANIZATION, .unit = 1, .key = 1, .second_key = 2},
    [WSP_STEP_ROLES] = {"wsp_step_roles", COLUMNS("workflow", "step", "role"), .required = 3,
        .ownership = WSP_DEFINITION},
    [WSP_ROLE_HIERARCHY] = {"wsp_role_hierarchy", COLUMNS("senior", "junior"), .required = 2,
        .ownership = WSP_ORGANIZATION},
    [WSP_DENIALS] = {"wsp_denials", COLUMNS("workflow", "step", "user"), .required = 3,
        .ownership = WSP_DEFINITION, .flags = WSP_RESTRICTS},
    [WSP_ABSENCES] = {"wsp_absences", COLUMNS("user", "starts", "ends"), .required = 3,
        .ownership = WSP_ORGANIZATION, .key = 1},
    [WSP_DELEGATIONS] = {"wsp_delegations", COLUMNS("user", "delegate", "starts", "ends"),
        .required = 4, .ownership = WSP_ORGANIZATION, .key = 1, .second_key = 2},
    [WSP_DEPUTIES] = {"wsp_deputies", COLUMNS("user", "deputy", "starts", "ends", "workflow"),
        .required = 4, .ownership = WSP_ORGANIZATION, .flags = WSP_MAY_NAME_WORKFLOW, .key = 1,
        .second_key = 2},
    [WSP_FLOWS] = {"wsp_flows", COLUMNS("workflow", "source", "target"), .required = 3,
        .ownership = WSP_DEFINITION, .flags = WSP_RESTRICTS},
    [WSP_NODES] = {"wsp_nodes", COLUMNS("workflow", "node", "kind"), .required = 3,
        .ownership = WSP_DEFINITION},
    [WSP_STEP_TERMS] = {"wsp_step_terms", COLUMNS("workflow", "step", "anyone", "opens", "needs",
        "rejections", "condition", "final", "repeats", "size"), .required = 2,
        .ownership = WSP_DEFINITION, .flags = WSP_RESTRICTS},
    [WSP_FLOW_CONDITIONS] = {"wsp_flow_conditions", COLUMNS("workflow", "source", "target",
        "condition"), .required = 4, .ownership = WSP_DEFINITION, .flags = WSP_RESTRICTS},
    [WSP_LABELS] = {"wsp_labels", COLUMNS("kind", "id", "label", "workflow"), .required = 3,
        .ownership = WSP_ORGANIZATION, .flags = WSP_MAY_NAME_WORKFLOW, .unit = 1, .key = 2},
    [WSP_CASES] = {"wsp_cases", COLUMNS("workflow", "case_id"), .required = 2,
        .ownership = WSP_OF_CASES, .flags = WSP_STARTS_CASE | WSP_HAS_FACTS, .unit = 1},
    [WSP_ASSIGNMENTS] = {"wsp_assignments", COLUMNS("workflow", "case_id", "step", "user", "state",
        "on_behalf_of"), .required = 4, .ownership = WSP_OF_CASES, .flags = WITH_PEOPLE, .unit = 1,
        .key = 3},
    [WSP_HISTORY] = {"wsp_history", COLUMNS("workflow", "case_id", "sequence", "step", "user",
        "state", "on_behalf_of"), .required = 5, .ownership = WSP_OF_CASES, .flags = WITH_PEOPLE,
        .unit = 1, .key = 3},
    [WSP_CASE_USERS] = {"wsp_case_users", COLUMNS("workflow", "case_id", "step", "user", "allowed"),
        .required = 5, .ownership = WSP_OF_CASES, .flags = WITH_PEOPLE, .unit = 1, .key = 3},
    [WSP_WAIVERS] = {"wsp_waivers", COLUMNS("workflow", "case_id", "name", "reason"), .required = 3,
        .ownership = WSP_OF_CASES, .flags = WSP_TELLS_OF_CASE, .unit = 1, .key = 3},
    [WSP_DECISIONS] = {"wsp_decisions", COLUMNS("workflow", "case_id", "node", "target"),
        .required = 4, .ownership = WSP_OF_CASES, .flags = WSP_TELLS_OF_CASE, .unit = 1, .key = 3},
    [WSP_LEDGER] = {"wsp_ledger", COLUMNS("workflow", "case_id", "sequence", "step", "user", "state",
        "on_behalf_of", "judged", "held", "place", "facts", "source", "at"), .required = 13,
        .ownership = WSP_OF_CASES, .flags = WSP_TELLS_OF_CASE | WSP_KEPT_BY_GUARD,
        .source = "(SELECT l.*, iif(l.source IS NULL, 2, (r.entry NOT NULL) + (r.row_key NOT NULL)) "
                  "AS held, r.place "
                  "FROM \"%w\".wsp_ledger AS l "
                  "LEFT JOIN \"%w\".wsp_ledger_rows AS r ON r.entry = l.sequence)"},
};
// clang-format on
