// The values of the functional languages. The common cases are inline; the rest is in the library.
//
// A term is one word, and its low bits tell what it is:
//
//   ...00   the address of a node: a header, then its fields
//   ..010   a constructor without fields, by the number of its shape
//   ..110   a character; or, in a program with none, a string of digits
//   ....1   an integer; or, in a program with none, a numeral: its value, then its family
#pragma once

#include "core/core.h"

namespace avac {

using Term = u64;
// The receiver must drop the term, or pass it on.
using Owned = Term;
// The sender keeps the term alive.
using Borrowed = Term;
// The number of a node's shape, then its size in eight bits.
using Tag = u32;

struct Header {
  Tag tag;
  u32 count;
};

// Calls a closure's function with as many of the arguments as it lacks. It may bounce.
using Code = Owned (*)(Term closure, Owned, Owned, Owned);

struct Shape {
  const char* name;
  u32 name_length;
  u32 arity;
  // The arity, and the hidden fields that remember results.
  u32 size;
  // For a closure: how many arguments it lacks, and its code if that is three or fewer.
  u32 missing;
  Code borrowing;
  Code consuming;
  // The shape with one more field, once it has been needed.
  u32 extended;
};
extern usize shape_count;
extern Shape* shapes;

constexpr u32 max_tag_size = threshold(255, 3);
constexpr Tag tag(u32 shape, u32 size) { return shape << 8 | (size < max_tag_size ? size : max_tag_size); }
constexpr Term atom(u32 shape) { return Term{shape} << 3 | 2; }
// No program can build this term. It marks a hole, an empty memo, and a call that has bounced.
constexpr Term unknown = atom(0);
constexpr Term truth(bool holds) { return holds ? atom(2) : atom(1); }

constexpr bool is_node(Borrowed term) { return (term & 3) == 0; }
AVAC_INLINE Header& header(Borrowed node) { return *reinterpret_cast<Header*>(node); }
AVAC_INLINE Term& field(Borrowed node, usize index) { return reinterpret_cast<Term*>(node)[index + 1]; }
AVAC_INLINE Tag tag_of(Borrowed node) { return header(node).tag; }
AVAC_INLINE bool has_tag(Borrowed term, Tag tag) { return is_node(term) && tag_of(term) == tag; }
AVAC_INLINE u32 size_of(Tag tag) { return u8(tag) < max_tag_size ? u8(tag) : shapes[tag >> 8].size; }

AVAC_INLINE u32 shape_of_node(Borrowed node) { return tag_of(node) >> 8; }
AVAC_INLINE u32 shape_of_atom(Borrowed atom) { return u32(atom >> 3); }
// Zero for a term that is neither.
AVAC_INLINE u32 shape_of(Borrowed term) {
  return is_node(term) ? shape_of_node(term) : (term & 7) == 2 ? shape_of_atom(term) : 0;
}

// Counting. Where it is deferred, the program's code counts nothing: see `deferred/census.cpp`.

#ifdef AVAC_DEFERRED
constexpr bool is_deferred = true;
#else
constexpr bool is_deferred = false;
#endif

// Frees a node whose count has reached zero. It loops: a list may be longer than the stack is deep.
void release(Term node);

AVAC_INLINE void dup(Borrowed term) {
  if (!is_deferred && is_node(term)) ++header(term).count;
}

AVAC_INLINE void drop(Owned term) {
  if (!is_deferred && is_node(term) && --header(term).count == 0) release(term);
}

AVAC_INLINE bool is_unique(Borrowed node) { return header(node).count == 1; }
// Drops a node that is known to have another owner.
AVAC_INLINE void unshare(Owned node) { --header(node).count; }

// Gives a node, and so its parts, a reference that a census will never take away.
void count_for_ever(Term node);

// The program holds the term until it ends.
AVAC_INLINE void keep(Owned term) {
  if constexpr (is_deferred) {
    if (is_node(term)) count_for_ever(term);
  }
}

// Takes a loop's result out of the stack, where each census would find it for as long as the frame lasts.
AVAC_INLINE Term vacate(Term& place) {
  Term term = place;
  *static_cast<volatile Term*>(&place) = unknown;
  return term;
}

// Words outside the stack that a census must look at too, while this object lives.
struct Roots {
  static inline Roots* newest;
  const Term* words;
  usize count;
  Roots* older;

  Roots(const Term* words, usize count) : words(words), count(count), older(newest) { newest = this; }
  Roots(const Roots&) = delete;
  ~Roots() { newest = older; }
};

// Building. A cell is the memory of a dead node, whose fields have been dealt with.

constexpr Term no_cell = 0;

// Free cells of one size, side by side.
struct Run {
  Term next;
  Term end;
};
extern Run runs[max_pooled_words + 1];
// These may take a census.
__attribute__((cold)) Term start_run(usize words);
Term new_large_cell(usize words);

AVAC_INLINE Term new_cell(u32 size) {
  usize words = usize{size} + 1;
  if constexpr (!is_deferred) {
    return reinterpret_cast<Term>(allocate_words(words));
  } else {
    if (!is_pooled(words)) return new_large_cell(words);
    Term cell = runs[words].next;
    if (AVAC_UNLIKELY(cell == runs[words].end)) cell = start_run(words);
    runs[words].next = cell + 8 * words;
    // The optimiser must not keep the next cell's address in place of this one's: a census would miss it.
    asm("" : "+r"(cell));
    return cell;
  }
}

AVAC_INLINE void free_node(Term cell, u32 size) { deallocate_words(reinterpret_cast<void*>(cell), size + 1); }

AVAC_INLINE void discard(Term cell, u32 size) {
  if (cell != no_cell) free_node(cell, size);
}

template <class... Fields>
AVAC_INLINE Owned fill(Term cell, Tag tag, u32 size, Fields... fields) {
  // memcpy, because the free list has just read this word as a pointer.
  Header fresh = {tag, is_deferred ? 0 : 1};
  __builtin_memcpy(&header(cell), &fresh, sizeof fresh);
  u32 index = 0;
  ((field(cell, index++) = fields), ...);
  while (index < size) field(cell, index++) = unknown;
  return cell;
}

template <class... Fields>
AVAC_INLINE Owned reuse(Tag tag, Term cell, Fields... fields) {
  return fill(cell == no_cell ? new_cell(size_of(tag)) : cell, tag, size_of(tag), fields...);
}

template <class... Fields>
AVAC_INLINE Owned make(Tag tag, Fields... fields) {
  return reuse(tag, no_cell, fields...);
}

// Builds any constructor with fields, a successor or a digit included.
Owned construct(u32 shape, const Owned* fields);

// Atoms are eight apart, as the terms of an array are, so their difference is an offset in bytes.
AVAC_INLINE Borrowed look_up(const Term* values, Term offset) {
  return *reinterpret_cast<const Term*>(reinterpret_cast<const char*>(values) + offset);
}

// Numerals.

[[noreturn]] void numeral_overflow();
// Puts `count` successor nodes around a term that is no numeral.
Owned wrap_in_nodes(Tag successor, Owned term, u64 count);

// A number of steps, written as a numeral of the first family.
template <u32 shift>
struct Distances {
  static constexpr Term step = Term{1} << shift;
  static constexpr Term none = 1;

  static AVAC_INLINE Term of(Term numeral) { return shift == 1 ? numeral : (numeral & -step) | 1; }
  static AVAC_INLINE Term min(Term a, Term b) { return a < b ? a : b; }
  static AVAC_INLINE Term spare(Term distance, u64 steps) { return distance > steps * step ? distance - steps * step : none; }
  static AVAC_INLINE Term divide(Term distance, u64 divisor) { return (distance >> shift) / divisor << shift | 1; }

  static AVAC_INLINE Term scale(Term distance, u64 factor) {
    if (__builtin_mul_overflow(distance - 1, factor, &distance)) numeral_overflow();
    return distance + 1;
  }
};

// One family: the chains of one successor over one zero. Any other successor is a node.
template <u32 shift, u32 family, Tag successor_tag>
struct Numerals {
  static constexpr Term step = Term{1} << shift;

  static constexpr Term of(u64 value) { return value << shift | family << 1 | 1; }
  static AVAC_INLINE bool is_numeral(Borrowed term) { return AVAC_LIKELY((term & (step - 1)) == of(0)); }
  static AVAC_INLINE bool is_positive(Borrowed term) { return term != of(0) && is_numeral(term); }
  static AVAC_INLINE bool is_successor(Borrowed term) { return is_numeral(term) ? term != of(0) : has_tag(term, successor_tag); }

  static AVAC_INLINE Term decrement(Term numeral) { return numeral - step; }
  static AVAC_INLINE Term lower(Term numeral, Term distance) { return numeral - (distance - 1); }
  static AVAC_INLINE Borrowed predecessor(Borrowed term) { return is_numeral(term) ? term - step : field(term, 0); }

  static AVAC_INLINE Term increment(Term numeral, u64 by = step) {
    if (__builtin_add_overflow(numeral, by, &numeral)) numeral_overflow();
    return numeral;
  }

  static AVAC_INLINE Owned raise(Owned term, Term distance) {
    return is_numeral(term) ? increment(term, distance - 1) : wrap_in_nodes(successor_tag, term, distance >> shift);
  }

  static AVAC_INLINE Owned successor(Owned term) { return raise(term, step | 1); }
};

// Remembered results: a hidden field at `offset`, followed by the other arguments that it is for.

template <class... Keys>
AVAC_INLINE Term recall(u32 offset, Borrowed node, Keys... keys) {
  [[maybe_unused]] u32 index = offset;
  return ((field(node, ++index) == keys) && ...) ? field(node, offset) : unknown;
}

template <class... Keys>
AVAC_INLINE void remember(Borrowed result, u32 offset, Borrowed node, Keys... keys) {
  if (is_node(result) || (is_node(keys) || ...)) return;
  field(node, offset) = result;
  ((field(node, ++offset) = keys), ...);
}

// Comparing and printing.

bool equal_nodes(Borrowed a, Borrowed b);

AVAC_INLINE bool equal(Borrowed a, Borrowed b) { return a == b || (is_node(a) && is_node(b) && equal_nodes(a, b)); }

void print_line(Borrowed term);

// Reports the failure that the site describes, with one value for each of its labels.
[[noreturn]] __attribute__((cold)) void fail_with_values(u32 site, const Borrowed* values);

template <class... Values>
[[noreturn]] __attribute__((cold, noinline)) void fail_with(u32 site, Values... values) {
  const Term list[] = {values..., 0};
  fail_with_values(site, list);
}

// Calls through a number: a routine is twice an entry's index, or twice a table's and one.

using Entry = Owned (*)(const Owned* arguments);

// Like a call to a compiled function, this may bounce.
Owned enter(u32 routine, const Owned* arguments);

extern u32 bounced_routine;
extern Owned* bounced_arguments;

// Leaves a tail call to the nearest caller that needs a result.
template <class... Arguments>
AVAC_INLINE Term bounce(u32 routine, Arguments... arguments) {
  bounced_routine = routine;
  [[maybe_unused]] usize index = 0;
  ((bounced_arguments[index++] = arguments), ...);
  return unknown;
}

Owned finish_bounces();

// A tail call through a closure is a plain call until the stack is this deep, and then a bounce.
extern const void* bounce_line;

AVAC_INLINE Owned finish(Term result) { return result == unknown ? finish_bounces() : result; }

// The program. Its tables are text, which costs the C++ compiler far less than arrays do.

struct ClosureCode {
  u32 shape;
  Code borrowing;
  Code consuming;
};

struct Program {
  Term* constants;
  const Entry* entries;
  const ClosureCode* closures;
  u32 numeral_shift;
  u32 most_arguments;
  const char* shape_table;
  const char* family_table;
  const char* digit_table;
  const char* constant_table;
  const char* function_table;
  const char* command_table;
  const char* site_table;
};

[[noreturn]] void run_program(const Program& program);

// For the library's own use.

struct Family {
  u32 zero;
  u32 successor;
};

extern const Program* running;
// No term is held above this place in the stack.
extern const Term* stack_top;
extern Family* families;
extern usize family_count;

inline bool is_numeral(Term term) { return (term & 1) && family_count > 0; }
inline u64 value_of(Term numeral) { return numeral >> running->numeral_shift; }
inline const Family& family_of(Term numeral) { return families[(numeral >> 1) & ((1u << (running->numeral_shift - 1)) - 1)]; }
const char* position_of(u32 site);
// A run-time error about one value.
[[noreturn]] __attribute__((cold)) void fail_on(u32 site, const char* before, Borrowed value, const char* after);

}  // namespace avac
