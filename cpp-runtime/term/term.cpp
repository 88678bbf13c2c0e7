// Freeing, building and comparing terms.
#include "term/digits.h"

namespace avac {

namespace {

AVAC_INLINE bool dies(Term term) { return is_node(term) && --header(term).count == 0; }

}  // namespace

void release(Term node) {
  // Dead nodes wait in a list that runs through their first field, which is dealt with on entry.
  Term waiting = no_cell;
  for (;;) {
    u32 size = size_of(tag_of(node));
    Term next = no_cell;
    for (u32 index = 0; index < size; ++index) {
      Term child = field(node, index);
      if (!dies(child)) continue;
      while (next != no_cell) {
        Term first = field(next, 0);
        field(next, 0) = waiting | 1;
        waiting = next;
        next = dies(first) ? first : no_cell;
      }
      next = child;
    }
    free_node(node, size);
    if (next == no_cell) {
      if (waiting == no_cell) return;
      next = waiting;
      // The link's low bit makes the loop above pass over it.
      waiting = field(next, 0) & ~Term{1};
    }
    node = next;
  }
}

Owned construct(u32 shape, const Owned* fields) {
  if (is_numeral(fields[0]) && family_of(fields[0]).successor == shape) {
    Term next;
    if (__builtin_add_overflow(fields[0], Term{1} << running->numeral_shift, &next)) numeral_overflow();
    return next;
  }
  for (u32 digit = 0; digit < alphabet.size; ++digit) {
    if (alphabet.tags[digit] >> 8 == shape) return alphabet.prepend(alphabet.tags[digit], fields[0]);
  }
  Term node = make(tag(shape, shapes[shape].size));
  for (u32 index = 0; index < shapes[shape].arity; ++index) field(node, index) = fields[index];
  return node;
}

Owned prepend_each(u64 digits, u32 bits, Owned term) {
  for (; bits > 0; bits -= alphabet.width) {
    term = alphabet.prepend(alphabet.tags[alphabet.first(digits >> (bits - alphabet.width))], term);
  }
  return term;
}

void numeral_overflow() {
  fail(nullptr, "a numeral is too large: the largest is %llu", ~Term{0} >> running->numeral_shift);
}

Owned wrap_in_nodes(Tag successor, Owned term, u64 count) {
  while (count-- > 0) term = make(successor, term);
  return term;
}

bool equal_nodes(Borrowed a, Borrowed b) {
  // The last field is a loop, so lists need no stack.
  for (;;) {
    if (tag_of(a) != tag_of(b)) return false;
    u32 last = shapes[shape_of_node(a)].arity - 1;
    for (u32 index = 0; index < last; ++index) {
      if (!equal(field(a, index), field(b, index))) return false;
    }
    a = field(a, last);
    b = field(b, last);
    if (a == b || !is_node(a) || !is_node(b)) return a == b;
  }
}

}  // namespace avac
