// SetC's values: sets, and `elem`, which holds an int, a float or a set.
//
// A set is a counted reference to a box, and the box points to counted contents. Variables share
// the box, so they see each other's changes. A copy has a box of its own and shares the contents,
// until one side changes them. A member that is a set is just such shared contents.
#pragma once

#include "scalar/scalar.h"

namespace avac {

// A double as it is, or an int or a pointer in the bits of a NaN.
using Word = u64;
constexpr Word int_tag = 0xFFF9ull << 48;
constexpr Word set_tag = 0xFFFAull << 48;
// Stands where a member was removed.
constexpr Word gap = 0xFFFBull << 48;

constexpr Word word_of(i32 number) { return int_tag | u32(number); }
constexpr bool holds_int(Word word) { return word >> 48 == int_tag >> 48; }
constexpr bool holds_set(Word word) { return word >> 48 == set_tag >> 48; }
inline Word word_of(const void* pointer) { return set_tag | reinterpret_cast<Word>(pointer); }

template <class Target>
Target* pointer_in(Word word) {
  return reinterpret_cast<Target*>(word ^ set_tag);
}

inline double number_in(Word word) {
  double number;
  __builtin_memcpy(&number, &word, sizeof word);
  return holds_int(word) ? i32(word) : number;
}

struct Slot;

// The members in the order of their insertion and, unless they are few, a hash index into them.
struct Contents {
  // Boxes, sets that have this as a member, and visits.
  u32 references;
  u32 visits;
  u32 size;
  // The members are among `members[first]` to `members[end - 1]`.
  u32 first;
  u32 end;
  u32 capacity;
  u32 slot_bits;
  // The sum of the members' hashes, kept up to date so that no set is ever walked to hash it.
  u64 hash;
  // Equal for contents that have been found equal. Zero if there are none.
  u64 twin;
  Word* members;
  Slot* slots;
  // For a large set whose ints lie close together, one bit for each int from `window_start` on.
  u32* window;
  u32 window_start;
};

void release(Contents* contents);

struct Box {
  usize references;
  // Null for a set that has always been empty.
  Contents* contents;
};

void release(Box* box);

class Set {
 public:
  Set() = default;
  explicit Set(Box* owned) : box(owned) {}
  Set(const Set& other) : box(other.box) { ++box->references; }

  Set& operator=(Set other) {
    Box* old = box;
    box = other.box;
    other.box = old;
    return *this;
  }

  ~Set() {
    if (box && --box->references == 0) release(box);
  }

  // Null only before a declaration has run.
  Box* box = nullptr;
};

class Elem {
 public:
  Elem() = default;
  explicit Elem(Word owned) : word(owned) {}

  Elem(const Elem& other) : word(other.word) {
    if (holds_set(word)) ++pointer_in<Box>(word)->references;
  }

  Elem& operator=(Elem other) {
    Word old = word;
    word = other.word;
    other.word = old;
    return *this;
  }

  ~Elem() {
    if (holds_set(word) && --pointer_in<Box>(word)->references == 0) release(pointer_in<Box>(word));
  }

  Word word = word_of(0);
};

// Conversions.

[[noreturn]] __attribute__((cold)) void undefined_on_a_set(Position at);
[[noreturn]] __attribute__((cold)) void undefined_on_a_number(Position at, Word number);
[[noreturn]] __attribute__((cold)) void too_large_for_int(Position at, double number);

inline Elem to_elem(i32 number) { return Elem(word_of(number)); }

inline Elem to_elem(double number) {
  Word word = 0x7FF8ull << 48;
  if (number == number) __builtin_memcpy(&word, &number, sizeof word);
  return Elem(word);
}

inline Elem to_elem(const Set& set) {
  ++set.box->references;
  return Elem(word_of(set.box));
}

inline void expect_number(Position at, const Elem& value) {
  if (holds_set(value.word)) undefined_on_a_set(at);
}

inline i32 to_int(bool truth) { return truth; }

inline i32 to_int(Position at, double number) {
  if (!(number > -2147483649.0 && number < 2147483648.0)) too_large_for_int(at, number);
  return i32(number);
}

inline double to_real(Position at, const Elem& value) { return expect_number(at, value), number_in(value.word); }
inline i32 to_int(Position at, const Elem& value) { return AVAC_LIKELY(holds_int(value.word)) ? i32(value.word) : to_int(at, to_real(at, value)); }

inline Set to_set(Position at, const Elem& value) {
  if (!holds_set(value.word)) undefined_on_a_number(at, value.word);
  ++pointer_in<Box>(value.word)->references;
  return Set(pointer_in<Box>(value.word));
}

inline bool is_set(const Elem& value) { return holds_set(value.word); }
inline bool has_members(const Box* box) { return box->contents && box->contents->size > 0; }
inline bool is_true(i32 number) { return number != 0; }
inline bool is_true(double number) { return number != 0; }
inline bool is_true(const Set& set) { return has_members(set.box); }
inline bool is_true(const Elem& value) { return is_set(value) ? has_members(pointer_in<Box>(value.word)) : number_in(value.word) != 0; }

// Arithmetic and order on elems that are known to be numbers.

template <class Operation>
Elem by_kind(const Elem& a, const Elem& b, Operation operation) {
  if (holds_int(a.word) && holds_int(b.word)) return to_elem(operation(i32(a.word), i32(b.word)));
  return to_elem(operation(number_in(a.word), number_in(b.word)));
}

inline Elem add(const Elem& a, const Elem& b) { return by_kind(a, b, [](auto x, auto y) { return add(x, y); }); }
inline Elem subtract(const Elem& a, const Elem& b) { return by_kind(a, b, [](auto x, auto y) { return subtract(x, y); }); }
inline Elem multiply(const Elem& a, const Elem& b) { return by_kind(a, b, [](auto x, auto y) { return multiply(x, y); }); }
inline Elem divide(Position at, const Elem& a, const Elem& b) { return by_kind(a, b, [at](auto x, auto y) { return divide(at, x, y); }); }
inline Elem negate(const Elem& a) { return by_kind(a, a, [](auto x, auto) { return negate(x); }); }

inline bool operator<(const Elem& a, const Elem& b) { return number_in(a.word) < number_in(b.word); }
inline bool operator<=(const Elem& a, const Elem& b) { return number_in(a.word) <= number_in(b.word); }
inline bool operator>(const Elem& a, const Elem& b) { return b < a; }
inline bool operator>=(const Elem& a, const Elem& b) { return b <= a; }

bool operator==(const Set& a, const Set& b);
bool operator==(const Elem& a, const Elem& b);
inline bool operator!=(const Set& a, const Set& b) { return !(a == b); }
inline bool operator!=(const Elem& a, const Elem& b) { return !(a == b); }

// The operations on sets.

Set empty_set();
bool is_member(Position at, const Elem& value, const Set& set);
void add_member(Position at, const Elem& value, const Set& set);
void remove_member(Position at, const Elem& value, const Set& set);
Elem oldest_member(Position at, const Set& set);

// A fresh copy of a member that is a set.
Elem copy_of_member(Contents* contents);

inline Elem hand_out(Word member) { return holds_set(member) ? copy_of_member(pointer_in<Contents>(member)) : Elem(member); }

// A `forall`. Adding only appends, so the contents are copied just if the body removes a member.
class Visit {
 public:
  Visit() = default;
  Visit(Visit&& other) { *this = static_cast<Visit&&>(other); }

  explicit Visit(Contents* visited) : contents(visited) {
    if (!contents) return;
    ++contents->references;
    ++contents->visits;
    next = contents->first;
    end = contents->end;
  }

  Visit& operator=(Visit&& other) {
    finish();
    contents = other.contents;
    next = other.next;
    end = other.end;
    other.contents = nullptr;
    return *this;
  }

  ~Visit() { finish(); }

  void finish() {
    if (!contents) return;
    --contents->visits;
    if (--contents->references == 0) release(contents);
    contents = nullptr;
  }

  Contents* contents = nullptr;
  u32 next = 0;
  u32 end = 0;
};

inline Visit start_visit(const Set& set) { return Visit(set.box->contents); }

inline bool has_next(Visit& visit) {
  while (visit.next < visit.end && visit.contents->members[visit.next] == gap) ++visit.next;
  if (visit.next == visit.end) visit.finish();
  return visit.next < visit.end;
}

inline Elem take_next(Visit& visit) { return hand_out(visit.contents->members[visit.next++]); }

// Input and output.

void write(double number);
void write(const Set& set);
void write(const Elem& value);
Elem read_number(Position at);

}  // namespace avac
