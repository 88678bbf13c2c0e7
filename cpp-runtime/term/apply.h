// Applying a value whose function is not known until run time.
//
// A closure is a node like any other. Its shape names the function, and its fields are the
// arguments so far, the captured variables first.
#pragma once

#include "term/digits.h"
#include "term/integer.h"

namespace avac {

AVAC_INLINE bool is_closure(Borrowed term) { return shapes[shape_of(term)].missing > 0; }

// For too few arguments, too many, a structure, or a value that cannot be applied.
Owned apply_unevenly(Site site, Borrowed head, u32 count, Owned a, Owned b, Owned c);

// The code of any closure whose function is a table.
Owned bounce_closure(u32 routine, Term closure, bool owns_closure, Owned a, Owned b, Owned c);

// These may bounce.

AVAC_INLINE Owned apply_some(Site site, Borrowed head, u32 count, Owned a, Owned b, Owned c) {
  const Shape& shape = shapes[shape_of(head)];
  return AVAC_LIKELY(shape.missing == count) ? shape.borrowing(head, a, b, c) : apply_unevenly(site, head, count, a, b, c);
}

AVAC_INLINE Owned apply(Site site, Borrowed head, Owned a) { return apply_some(site, head, 1, a, 0, 0); }
AVAC_INLINE Owned apply(Site site, Borrowed head, Owned a, Owned b) { return apply_some(site, head, 2, a, b, 0); }
AVAC_INLINE Owned apply(Site site, Borrowed head, Owned a, Owned b, Owned c) { return apply_some(site, head, 3, a, b, c); }

// The C++ compiler usually makes this a jump. If it does not, the stack still stays within the line.
template <bool owns_head, class... Arguments>
AVAC_INLINE Owned tail_apply(u32 routine, Site site, Term head, Arguments... arguments) {
  const Shape& shape = shapes[shape_of(head)];
  if (AVAC_UNLIKELY(shape.missing != sizeof...(arguments) || __builtin_frame_address(0) < bounce_line)) {
    if (!owns_head) dup(head);
    return bounce(routine, site, head, arguments...);
  }
  const Term given[3] = {arguments...};
  return (owns_head ? shape.consuming : shape.borrowing)(head, given[0], given[1], given[2]);
}

}  // namespace avac
