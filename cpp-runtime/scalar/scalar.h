// What the imperative languages share: machine values whose every operation is defined.
//
// A function that can fail takes the source position to blame.
#pragma once

#include "core/core.h"

#ifdef __clang__
#define AVAC_UNOPTIMISED __attribute__((optnone))
#else
#define AVAC_UNOPTIMISED __attribute__((optimize("O0")))
#endif
// A lambda that holds a part of a long function.
#define AVAC_PART __attribute__((noinline))

namespace avac {

using Position = const char*;

// A recent recursive call or allocation, which is blamed if the memory runs out.
extern Position blamed;

AVAC_INLINE void blame(Position at) { __atomic_store_n(&blamed, at, __ATOMIC_RELAXED); }

[[noreturn]] void start(i32 (*body)());

// Functions that call each other count their depth. The C++ compiler may turn their recursion into
// a loop, and an endless one must still end as it would on the stack.
AVAC_INLINE u32 deeper(Position at, u32 depth) {
  constexpr u32 max_depth = 1u << 28;
  if (AVAC_UNLIKELY(depth % 128 == 127)) {
    blame(at);
    if (depth >= max_depth) out_of_stack();
  }
  return depth + 1;
}

// Numbers. Unsigned arithmetic wraps, where signed would be undefined.

[[noreturn]] __attribute__((cold)) void divided_by_zero(Position at);

inline i32 add(i32 a, i32 b) { return i32(u32(a) + u32(b)); }
inline i32 subtract(i32 a, i32 b) { return i32(u32(a) - u32(b)); }
inline i32 multiply(i32 a, i32 b) { return i32(u32(a) * u32(b)); }
inline i32 negate(i32 a) { return subtract(0, a); }

inline i32 divide(Position at, i32 a, i32 b) {
  if (b == 0) divided_by_zero(at);
  return b == -1 ? negate(a) : a / b;
}

inline i32 remainder(Position at, i32 a, i32 b) {
  if (b == 0) divided_by_zero(at);
  return b == -1 ? 0 : a % b;
}

inline double add(double a, double b) { return a + b; }
inline double subtract(double a, double b) { return a - b; }
inline double multiply(double a, double b) { return a * b; }
inline double divide(Position, double a, double b) { return a / b; }
inline double negate(double a) { return -a; }
inline double to_real(i32 a) { return a; }

// For operands that must both be evaluated.
inline bool both(bool a, bool b) { return a & b; }
inline bool either(bool a, bool b) { return a | b; }

[[noreturn]] __attribute__((cold)) void index_out_of_range(Position at, i64 index, i64 length);

template <class Index>
void check_index(Position at, Index index, Index length) {
  if (index < 0 || index >= length) index_out_of_range(at, index, length);
}

// Text that never changes. All zeros is the empty text.

struct Text {
  const char* bytes;
  usize length;
};

inline void write(Text text) { write_bytes(text.bytes, text.length); }
inline void write(i32 number) { write_integer(number); }
inline void write(bool truth) { write_text(truth ? "true" : "false"); }

// Variables.

inline void clear(void* object, usize bytes) { __builtin_memset(object, 0, bytes); }

// A variable that is too large for the stack.
template <class T, usize bytes>
struct Boxed {
  T* value = nullptr;

  void renew(Position at) {
    deallocate(value, bytes);
    blame(at);
    value = static_cast<T*>(allocate(bytes));
  }

  ~Boxed() { deallocate(value, bytes); }
};

// Standard input. What was printed is shown before any wait.

constexpr int end_of_input = -1;
int peek_input();
void skip_input();
// The next run of bytes that are no blanks. It is valid until the next read, and ends in NUL.
Text read_token(Position at);
// The rest of the line, without its end, and valid as long as a token is.
Text read_rest_of_line();
[[noreturn]] void bad_token(Position at, const char* wanted, Text token);
// Whether the whole token is a decimal integer of 32 bits.
bool parse_integer(Text token, i32& number);

}  // namespace avac
