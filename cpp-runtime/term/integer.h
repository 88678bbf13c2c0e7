// Integers of 63 bits and characters, which are terms without a node.
//
// An operation that can fail takes the site to blame, as an integer term so that tables can pass it.
#pragma once

#include "term/term.h"

namespace avac {

using Site = Term;

constexpr Term integer(i64 number) { return Term(number) << 1 | 1; }
constexpr Term character(u32 letter) { return Term{letter} << 3 | 6; }
constexpr Site at(u32 site) { return integer(site); }
constexpr bool is_int(Borrowed term) { return term & 1; }
constexpr bool is_char(Borrowed term) { return (term & 7) == 6; }

[[noreturn]] __attribute__((cold)) void not_integers(Site site, Borrowed a, Borrowed b);
[[noreturn]] __attribute__((cold)) void not_ordered(Site site, Borrowed a, Borrowed b);
[[noreturn]] __attribute__((cold)) void integer_overflow(Site site, Term a, char operation, Term b);
[[noreturn]] __attribute__((cold)) void division_by_zero(Site site, Term dividend);

AVAC_INLINE void expect_integers(Site site, Borrowed a, Borrowed b = integer(0)) {
  if (!is_int(a & b)) not_integers(site, a, b);
}

// Two integers, or two characters, compare as their words do.
AVAC_INLINE void expect_ordered(Site site, Borrowed a, Borrowed b) {
  if (AVAC_UNLIKELY(!is_int(a & b)) && !(is_char(a) && is_char(b))) not_ordered(site, a, b);
}

// An integer's word without its low bit.
constexpr i64 doubled(Term term) { return i64(term - 1); }

AVAC_INLINE Term add(Site site, Term a, Term b) {
  i64 sum;
  if (__builtin_add_overflow(i64(a), doubled(b), &sum)) integer_overflow(site, a, '+', b);
  return sum;
}

AVAC_INLINE Term subtract(Site site, Term a, Term b) {
  i64 difference;
  if (__builtin_sub_overflow(i64(a), doubled(b), &difference)) integer_overflow(site, a, '-', b);
  return difference;
}

AVAC_INLINE Term negate(Site site, Term a) { return subtract(site, integer(0), a); }

AVAC_INLINE Term multiply(Site site, Term a, Term b) {
  i64 product;
  if (__builtin_mul_overflow(i64(a) >> 1, doubled(b), &product)) integer_overflow(site, a, '*', b);
  return product + 1;
}

// Processors divide 32 bits faster than 64. Dividing by a constant is a multiplication anyway.
AVAC_INLINE bool are_short(Term a, Term b) { return !__builtin_constant_p(b) && AVAC_LIKELY((a | b) >> 32 == 0); }

AVAC_INLINE Term divide(Site site, Term a, Term b) {
  if (b == integer(0)) division_by_zero(site, a);
  if (are_short(a, b)) return integer(u32(doubled(a)) / u32(doubled(b)));
  if (b == integer(-1) && a == integer(-(i64{1} << 62))) integer_overflow(site, a, '/', b);
  return integer(doubled(a) / doubled(b));
}

AVAC_INLINE Term remainder(Site site, Term a, Term b) {
  if (b == integer(0)) division_by_zero(site, a);
  if (are_short(a, b)) return Term{u32(doubled(a)) % u32(doubled(b))} + 1;
  return doubled(a) % doubled(b) + 1;
}

bool same_structure(Site site, Borrowed a, Borrowed b);

// Unlike `equal`, this must look inside a node that both sides share, which may hold a closure.
AVAC_INLINE bool same(Site site, Borrowed a, Borrowed b) {
  return AVAC_LIKELY(is_int(a & b)) ? a == b : same_structure(site, a, b);
}

AVAC_INLINE void print_integer(Site, Term number) { write_integer(i64(number) >> 1); }
void print_character(Site site, Borrowed letter);

// Globals are the first of the program's constants, and are unknown until they are stored.

AVAC_INLINE Borrowed load(const Term* globals, Site site, Term number) {
  if (globals[number >> 1] == unknown) fail_with_values(u32(site >> 1), nullptr);
  return globals[number >> 1];
}

AVAC_INLINE void store(Term* globals, Term number, Owned value) { keep(globals[number >> 1] = value); }

}  // namespace avac
