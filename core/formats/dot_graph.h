/* A picture as shapes and lines, which are measured and put in columns before Graphviz sees them.
 */
#ifndef WSP_DOT_GRAPH_H
#define WSP_DOT_GRAPH_H

#include "base/text.h"

/* The inside of a quoted label. */
typedef struct {
  wsp_text text;
  int line_count;
  int width; /* of its widest line, in hundredths of the font's size; an estimate */
} wsp_caption;

static inline wsp_caption wsp_caption_in(wsp_arena *arena) {
  return (wsp_caption){.text = wsp_text_in(arena)};
}

enum { WSP_STEP_FONT = 12, WSP_SMALL_FONT = 10 };

/* dot_caption.c. Adds anyone's text, on new lines of about `letters` letters. What does not fit
 * in `most_lines` gives way to three dots. */
void wsp_add_to_caption(wsp_caption *caption, const char *text, int letters, int most_lines);

typedef struct {
  char letter; /* with `number`, its id */
  int number;
  wsp_caption caption;
  const char *look; /* attributes, each after a comma */
  int font;
  bool is_note; /* it is no part of the order, and goes beside what it is tied to */
  int layer, row, column;
} wsp_dot_shape;

typedef enum {
  WSP_DOT_ARROW,       /* a flow */
  WSP_DOT_TIE,         /* of a rule; it has no head */
  WSP_DOT_POINTING_TIE /* of a rule in which order matters */
} wsp_dot_line_kind;

typedef struct {
  int from, to; /* shapes; a tie of a note is from the note */
  wsp_dot_line_kind kind;
  wsp_caption caption;
  const char *look;
} wsp_dot_line;

typedef struct {
  WSP_LIST(wsp_dot_shape) shapes; /* in the order of reading, with the notes last */
  WSP_LIST(wsp_dot_line) lines;   /* those of one note are together */
  bool has_flow;
} wsp_dot_graph;

/* dot_layout.c. Gives each shape its row and column, so that the picture fits a screen's width. */
bool wsp_fold_graph(wsp_arena *arena, wsp_dot_graph *graph);

/* dot_write.c. Of a graph that has been folded. */
void wsp_write_graph(wsp_text *out, const wsp_dot_graph *graph, const wsp_caption *title);

#endif
