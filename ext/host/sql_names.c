#include "host/sql_names.h"

#include <string.h>

static bool in_word(char c) {
  return (c & 0x80) || c == '_' || c == '$' || wsp_is_digit(c) || wsp_is_letter(c);
}

static char closing_quote(char c) {
  return (char)(c == '[' ? ']' : c == '"' || c == '\'' || c == '`' ? c : '\0');
}

static const char *past(const char *text, const char *ending) {
  const char *found = strstr(text, ending);
  return found ? found + strlen(ending) : text + strlen(text);
}

static const char *past_blanks(const char *at) {
  for (;;) {
    if (wsp_is_space(*at))
      at++;
    else if (strncmp(at, "\xEF\xBB\xBF", 3) == 0)
      at += 3;
    else if (at[0] == '-' && at[1] == '-')
      at = past(at, "\n");
    else if (at[0] == '/' && at[1] == '*')
      at = past(at + 2, "*/");
    else
      return at;
  }
}

wsp_token wsp_token_at(const char *text) {
  const char *start = past_blanks(text), *end = start;
  char quote[] = {closing_quote(*start), '\0'};
  if (quote[0]) {
    do
      end = past(end + 1, quote);
    while (*end == *start && *start != '[');
  } else if (in_word(*start)) {
    while (in_word(*end))
      end++;
  } else {
    end += *start != '\0';
  }
  return (wsp_token){start, (size_t)(end - start)};
}

bool wsp_token_is(wsp_token token, const char *word) {
  return token.length == strlen(word) && wsp_is_word(token.start, token.length, word);
}

const char *wsp_unquote(wsp_arena *arena, wsp_token token) {
  char *name = WSP_NEW(arena, char, token.length + 1), *out = name;
  char quote = closing_quote(*token.start);
  size_t margin = quote ? 1 : 0;
  for (size_t i = margin; name && i + margin < token.length; i++) {
    *out++ = token.start[i];
    i += quote && token.start[i] == quote;
  }
  return name;
}

/* Whether a table's name can follow the last tokens. Sets its use. */
static bool expects_table(wsp_name_reader *reader) {
  const wsp_token *last = reader->last;
  bool from = wsp_token_is(last[0], "from");
  reader->past_from |= from;
  reader->use = wsp_token_is(last[0], "references") ? WSP_IS_REFERENCED : WSP_IS_READ;
  /* DROP TABLE deletes the rows first, which can cascade. */
  if (wsp_token_is(last[0], "into") || wsp_token_is(last[0], "update") ||
      wsp_token_is(last[0], "table") || (from && wsp_token_is(last[1], "delete")) ||
      (wsp_token_is(last[1], "or") && wsp_token_is(last[2], "update")) ||
      (wsp_token_is(last[0], "exists") && wsp_token_is(last[2], "table")))
    reader->use = WSP_IS_WRITTEN;
  return reader->use != WSP_IS_READ || from || wsp_token_is(last[0], "join") ||
         wsp_token_is(last[0], "in") ||
         (reader->past_from && (wsp_token_is(last[0], ",") || wsp_token_is(last[0], "(")));
}

bool wsp_next_name(wsp_name_reader *reader) {
  for (wsp_token token; (token = wsp_token_at(reader->at)).length > 0;) {
    bool wanted = expects_table(reader) && !wsp_is_digit(*token.start) &&
                  (in_word(*token.start) || closing_quote(*token.start));
    reader->at = token.start + token.length;
    memmove(reader->last + 1, reader->last, 2 * sizeof *reader->last);
    reader->last[0] = token;
    if (!wanted)
      continue;
    wsp_token dot = wsp_token_at(reader->at);
    bool qualified = wsp_token_is(dot, ".");
    reader->database = qualified ? wsp_unquote(reader->arena, token) : NULL;
    reader->name = wsp_unquote(reader->arena, qualified ? wsp_token_at(dot.start + 1) : token);
    return reader->name != NULL;
  }
  return false;
}
