#include "import/headings.h"

#include "import/import.h"

/* Each is written without its spaces and punctuation. */
static const char *const heading_words[WSP_HEADINGS] = {
    [WSP_HEADS_STEPS] =
        "step steps stepname processstep workflowstep task tasks taskname activity activities "
        "activityname duty duties action deliverable permission transaction schritt aufgabe "
        "tätigkeit aktivität étape tâche activité tarea actividad paso tarefa attività taak",
    [WSP_HEADS_LOGINS] =
        "user users username userid login loginname account benutzer utilisateur usuario "
        "usuário utente gebruiker",
    [WSP_HEADS_PEOPLE] =
        "name names fullname displayname person persons people who employee employees "
        "employeename staff staffmember staffname member teammember worker colleague "
        "mitarbeiter mitarbeiterin wer nom personne employé salarié collaborateur nombre "
        "persona empleado nome dipendente naam medewerker",
    [WSP_HEADS_ROLES] = "role roles role1 role2 role3 role4 rolename userrole userroles "
                        "businessrole systemrole profile rolle rollen "
                        "rôle rôles rol ruolo papel",
    [WSP_HEADS_JOBS] =
        "job jobtitle jobrole title position function designation funktion stelle poste "
        "fonction puesto cargo functie",
    [WSP_HEADS_ADDRESSES] = "email emailaddress mail workemail courriel",
    [WSP_HEADS_NUMBERING] =
        "# id no nr number ref code row employeeid employeeno employeenumber empid empno "
        "staffid staffno staffnumber personid personnelno personnelnumber personalnummer "
        "matricule stepid stepno taskid taskno riskid ruleid",
    [WSP_HEADS_GIVEN_NAMES] = "firstname givenname forename vorname prénom voornaam",
    [WSP_HEADS_SURNAMES] =
        "lastname surname familyname nachname apellido apellidos cognome achternaam",
    [WSP_HEADS_DEPARTMENTS] =
        "department departments dept departmentname abteilung département departamento "
        "dipartimento afdeling",
    [WSP_HEADS_GROUPS] =
        "team group division unit businessunit orgunit branch site costcentre costcenter "
        "bereich kostenstelle équipe equipo",
    [WSP_HEADS_MANAGERS] =
        "manager managers managername managerid manageremail linemanager directmanager "
        "reportingmanager reportsto managedby supervisor supervisorname supervisorid superior "
        "boss vorgesetzter vorgesetzte führungskraft supérieur jefe leidinggevende",
    [WSP_HEADS_DEPUTIES] =
        "deputy substitute standin cover coveredby backup vertreter vertretung stellvertreter "
        "remplaçant suppléant",
    [WSP_HEADS_LIMITS] =
        "limit limits approvallimit signinglimit spendinglimit spendlimit maxamount maximum "
        "max upto threshold límite limite limiet plafond",
    [WSP_HEADS_STARTS] =
        "starts start startdate starttime startson from fromdate datefrom firstday "
        "firstdayoff firstdayofleave begin begins begindate beginning since validfrom "
        "leavestart leavestartdate leavefrom absentfrom awayfrom absencestart von ab beginn "
        "erstertag du début datededébut desde inicio dal van",
    [WSP_HEADS_ENDS] =
        "ends end enddate endtime endson to todate dateto until till through lastday "
        "lastdayoff lastdayofleave finish validto validuntil expires expiry expirydate "
        "leaveend leaveenddate leaveto leaveuntil absentto absentuntil awayuntil absenceend "
        "leavingdate terminationdate exitdate bis ende letztertag au fin datedefin hasta al "
        "tot",
    [WSP_HEADS_RETURNS] =
        "return returns returndate returnson returntowork back backon backatwork firstdayback",
    [WSP_HEADS_CONFLICTS] =
        "conflict conflicts conflictswith inconflictwith conflictingstep conflictingtask "
        "conflictingduty conflictingactivity conflictingduties incompatible incompatiblewith "
        "notwith separatefrom separatedfrom mustbeseparatefrom cannotbecombinedwith "
        "mustnotbecombinedwith cannotalso mustnotalso excludes konflikt unvereinbarmit",
    [WSP_HEADS_ACTIVE] =
        "active isactive activeuser enabled isenabled employed current status employeestatus "
        "employmentstatus accountstatus keep valid allowed permitted granted stillemployed "
        "stillneeded stillrequired aktiv actif activo ativo attivo actief statut",
    [WSP_HEADS_INACTIVE] =
        "inactive disabled locked blocked suspended deleted left leaver terminated inaktiv "
        "gesperrt revoked removed withdrawn expired denied forbidden prohibited notallowed "
        "deactivated former resigned retired ausgeschieden entzogen",
    [WSP_HEADS_FLAGS] =
        "external internal contractor temp temporary permanent fulltime parttime remote "
        "onleave trained certified mfa 2fa extern",
    [WSP_HEADS_DETAILS] =
        "phone telephone tel mobile extension ext location office city country region company "
        "room address gender initials hiredate hired joined startedon phase category area "
        "process type days workingdays duration risk risklevel currency ccy währung telefon "
        "standort",
    [WSP_HEADS_TOTALS] = "total totals sum summe gesamt",
    [WSP_HEADS_REMARKS] = "bemerkung bemerkungen kommentar remarque commentaire notas opmerking"};

enum { LONGEST_HEADING = 48 };

/* Empty if it is too long. */
static wsp_id bare_heading(const char *cell, char letters[LONGEST_HEADING]) {
  int length = 0;
  for (; cell && *cell && *cell != '(' && *cell != '['; cell++) {
    if (length == LONGEST_HEADING)
      return (wsp_id){letters, 0, false};
    if (cell[0] == '\xC2' && cell[1] == '\xA0')
      cell++;
    else if (!wsp_is_space(*cell) && !strchr("_-.:?*'", *cell))
      letters[length++] = *cell;
  }
  return (wsp_id){letters, length, false};
}

bool wsp_is_one_of(wsp_id text, const char *words) {
  for (size_t length; text.length && *words; words += length + (words[length] == ' ')) {
    for (length = 0; words[length] && words[length] != ' ';) /* too short for strcspn to pay */
      length++;
    bool may_match = (*words & 0x80) || *words == wsp_lower_case(*text.text);
    if (may_match && wsp_nearly_same(text, (wsp_id){words, (int)length, false}))
      return true;
  }
  return false;
}

static bool starts_with_letters(const char *text, const char *word, size_t length) {
  for (size_t i = 0; i < length; i++)
    if (wsp_lower_case(text[i]) != word[i] && !(word[i] == '_' && text[i] == ' '))
      return false;
  return true;
}

bool wsp_mentions(const char *cell, const char *words) {
  enum { MOST_SEARCHED = 300 };
  for (size_t length; cell && *words; words += length + (words[length] == ' ')) {
    length = strcspn(words, " ");
    for (int at = 0; at < MOST_SEARCHED && cell[at]; at++)
      if (starts_with_letters(cell + at, words, length))
        return true;
  }
  return false;
}

bool wsp_is_remark(const char *cell) {
  return WSP_READS(cell, "note", "notes", "comment", "comments", "remark", "remarks", "description",
                   "reason");
}

wsp_heading wsp_heading_of(const char *cell) {
  char letters[LONGEST_HEADING] = "";
  wsp_id bare = bare_heading(cell, letters);
  for (wsp_heading heading = WSP_HEADS_ANYTHING + 1; heading < WSP_HEADINGS; heading++)
    if (wsp_is_one_of(bare, heading_words[heading]))
      return heading;
  return wsp_is_remark(cell) ? WSP_HEADS_REMARKS : WSP_HEADS_ANYTHING;
}

bool wsp_same_heading(const char *a, const char *b) {
  char first[LONGEST_HEADING] = "", second[LONGEST_HEADING] = "";
  wsp_id bare = bare_heading(a, first);
  return bare.length && wsp_nearly_same(bare, bare_heading(b, second));
}

bool wsp_heads_limits(const char *cell) {
  return wsp_heading_of(cell) == WSP_HEADS_LIMITS ||
         wsp_mentions(cell,
                      "limit threshold ceiling amount authority budget max up_to approval spend "
                      "signing grenze betrag freigabe plafond montant € $ £ (eur (usd");
}

bool wsp_heads_one_of_a_pair(const char *cell) {
  static const char *const starts[] = {"first", "second", "other", "conflicting"};
  size_t length = cell ? strlen(cell) : 0;
  if (!length)
    return false;
  for (int i = 0; i < WSP_COUNT_OF(starts); i++)
    if (sqlite3_strnicmp(cell, starts[i], (int)strlen(starts[i])) == 0)
      return wsp_heading_of(cell + strlen(starts[i])) == WSP_HEADS_STEPS;
  if (!strchr("12ABab", cell[length - 1]))
    return false;
  char stem[LONGEST_HEADING + 1] = "";
  memcpy(stem, cell, WSP_MIN(length - 1, LONGEST_HEADING));
  return wsp_heading_of(stem) == WSP_HEADS_STEPS || WSP_READS(stem, "function", "function_");
}
