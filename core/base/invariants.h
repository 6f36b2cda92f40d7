/* Invariants are checked in the test, sanitizer and fuzz builds. The build that ships runs in
 * someone else's process and must never abort, so there they are only type-checked.
 *
 * A condition must change nothing, not even the work that wsp_tick counts: a search takes the same
 * steps with and without them. */
#ifndef WSP_INVARIANTS_H
#define WSP_INVARIANTS_H

#if defined(WSP_TESTING) && !defined(WSP_ASSERTS)
#define WSP_ASSERTS
#endif

#ifdef WSP_ASSERTS
#include <assert.h>
#define WSP_ASSERT(condition) assert(condition)
#else
#define WSP_ASSERT(condition) ((void)(0 && (condition)))
#endif

#endif
