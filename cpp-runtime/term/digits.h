// Strings of digits, such as `O(I(End))`, in a program without characters, whose bits they take.
//
// A word holds a one, then the digits from the last to the first, then `110`. What does not fit is nodes
// in front of a full word. Each string has just one form, so equality need not know of this.
#pragma once

#include "term/term.h"

namespace avac {

constexpr bool is_word(Borrowed term) { return (term & 7) == 6; }

struct Alphabet {
  u32 capacity;
  u32 width;
  u32 size;
  Tag tags[4];

  static constexpr Term empty = 1 << 3 | 6;

  constexpr u32 number_of(Tag tag) const { return tag == tags[0] ? 0 : tag == tags[1] ? 1 : tag == tags[2] ? 2 : 3; }
  constexpr u32 first(u64 digits) const { return u32(digits) & ((1 << width) - 1); }
  constexpr Term rest(Term word) const { return (word >> width & ~Term{7}) | 6; }

  // Whether the term is a word with room for this many more bits.
  constexpr bool has_room(Borrowed term, u32 bits) const { return is_word(term) && term >> 4 >> (capacity * width - bits) == 0; }
  static constexpr Term join(u64 digits, u32 bits, Term word) { return (word - 6) << bits | digits << 3 | 6; }

  AVAC_INLINE Owned prepend(Tag tag, Owned term) const {
    return AVAC_LIKELY(has_room(term, width)) ? join(number_of(tag), width, term) : fill(new_cell(1), tag, 1, term);
  }
};

// The running program's, for the library. Its size is zero if there is none.
extern Alphabet alphabet;
extern u32 end_shape;

inline bool is_digit_string(Borrowed term) { return is_word(term) && alphabet.size > 0; }
inline u32 shape_of_word(Term word) { return word == Alphabet::empty ? end_shape : alphabet.tags[alphabet.first(word >> 3)] >> 8; }

// Puts digits in front of a term that has no room for them all.
Owned prepend_each(u64 digits, u32 bits, Owned term);

template <u32 capacity, Tag... tags>
struct DigitStrings {
  static constexpr u32 width = sizeof...(tags) > 2 ? 2 : 1;
  static constexpr Alphabet own = {capacity, width, sizeof...(tags), {tags...}};

  static constexpr Term of(u64 digits) { return digits << 3 | 6; }

  // For a term that is known to start with some digit.
  static AVAC_INLINE bool first_is(Borrowed term, Tag tag) {
    return is_node(term) ? tag_of(term) == tag : own.first(term >> 3) == own.number_of(tag);
  }

  static AVAC_INLINE bool starts_with(Borrowed term, Tag tag) {
    return (is_node(term) || (is_word(term) && term != own.empty)) && first_is(term, tag);
  }

  static AVAC_INLINE Borrowed rest(Borrowed term) { return is_node(term) ? field(term, 0) : own.rest(term); }
  static AVAC_INLINE Owned prepend(Tag tag, Owned term) { return own.prepend(tag, term); }

  // What a loop has made of its result. The latest digits wait here, since they may end up in a word.
  struct Prefix {
    Term* hole;
    u64 digits = 0;
    u32 bits = 0;

    AVAC_INLINE void push(Tag tag) {
      digits |= u64{own.number_of(tag)} << bits;
      if (bits < capacity * width) {
        bits += width;
        return;
      }
      *hole = fill(new_cell(1), own.tags[own.first(digits)], 1, unknown);
      hole = &field(*hole, 0);
      digits >>= width;
    }

    AVAC_INLINE void close(Owned term) {
      *hole = AVAC_LIKELY(own.has_room(term, bits)) ? own.join(digits, bits, term) : prepend_each(digits, bits, term);
    }
  };
};

}  // namespace avac
