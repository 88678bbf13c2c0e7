// The rare paths of operations on integers and characters.
#include "term/integer.h"

namespace avac {

void not_integers(Site site, Borrowed a, Borrowed b) { fail_on(u32(site >> 1), "expected an integer, found ", is_int(a) ? b : a, ""); }

void not_ordered(Site site, Borrowed a, Borrowed b) {
  if (is_int(a)) not_integers(site, a, b);
  fail_on(u32(site >> 1), is_char(a) ? "expected a character, found " : "expected an integer or a character, found ", is_char(a) ? b : a, "");
}

void integer_overflow(Site site, Term a, char operation, Term b) {
  fail(position_of(u32(site >> 1)), "integer overflow in %lld %c %lld", i64(a) >> 1, operation, i64(b) >> 1);
}

void division_by_zero(Site site, Term dividend) { fail_on(u32(site >> 1), "division by zero, of ", dividend, ""); }

bool same_structure(Site site, Borrowed a, Borrowed b) {
  // The last field is a loop, so lists need no stack.
  for (;;) {
    if (shapes[shape_of(a)].missing > 0) fail_on(u32(site >> 1), "cannot compare the function ", a, "");
    if (shapes[shape_of(b)].missing > 0) fail_on(u32(site >> 1), "cannot compare the function ", b, "");
    if (!is_node(a) || !is_node(b)) return a == b;
    if (tag_of(a) != tag_of(b)) return false;
    u32 last = shapes[shape_of_node(a)].arity - 1;
    for (u32 index = 0; index < last; ++index) {
      if (!same(site, field(a, index), field(b, index))) return false;
    }
    a = field(a, last);
    b = field(b, last);
  }
}

void print_character(Site site, Borrowed letter) {
  if (!is_char(letter)) fail_on(u32(site >> 1), "expected a character, found ", letter, "");
  write_code_point(u32(letter >> 3));
}

}  // namespace avac
