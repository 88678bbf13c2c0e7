// What only CABS needs: threads, shared cells, and 64-bit arithmetic that may not overflow.
#pragma once

#include "scalar/scalar.h"

namespace avac {

[[noreturn]] __attribute__((cold)) void overflowed(Position at);

inline i64 checked_add(Position at, i64 a, i64 b) {
  if (__builtin_add_overflow(a, b, &a)) overflowed(at);
  return a;
}

inline i64 checked_subtract(Position at, i64 a, i64 b) {
  if (__builtin_sub_overflow(a, b, &a)) overflowed(at);
  return a;
}

inline i64 checked_multiply(Position at, i64 a, i64 b) {
  if (__builtin_mul_overflow(a, b, &a)) overflowed(at);
  return a;
}

inline i64 divide(Position at, i64 a, i64 b) {
  if (b == 0) divided_by_zero(at);
  return b == -1 ? checked_subtract(at, 0, a) : a / b;
}

inline i64 remainder(Position at, i64 a, i64 b) {
  if (b == 0) divided_by_zero(at);
  return b == -1 ? 0 : a % b;
}

// A global or an array's item is a cell of 64 bits, also for a bool.

inline i64 load_shared(void* cell) { return __atomic_load_n(static_cast<i64*>(cell), __ATOMIC_SEQ_CST); }
inline void store_shared(void* cell, i64 value) { __atomic_store_n(static_cast<i64*>(cell), value, __ATOMIC_SEQ_CST); }

// A counted reference to an array, which lives as long as any thread has it.
class Cells {
 public:
  // The count and the length come before the items.
  static constexpr usize header = 2;

  Cells() = default;
  explicit Cells(i64* owned) : block(owned) {}
  Cells(const Cells& other) : block(other.block) { __atomic_add_fetch(block, 1, __ATOMIC_RELAXED); }

  Cells& operator=(Cells other) {
    i64* old = block;
    block = other.block;
    other.block = old;
    return *this;
  }

  ~Cells() {
    if (block && __atomic_sub_fetch(block, 1, __ATOMIC_ACQ_REL) == 0) deallocate(block, 8 * (header + block[1]));
  }

  i64* block = nullptr;
};

Cells new_cells(Position at, i64 length);
inline void* cell_address(void* cells, i64 index) { return static_cast<Cells*>(cells)->block + Cells::header + index; }

void write_cell(i64 value, bool is_bool);
void write_cells(const Cells& cells, bool is_bool);

// Threads.

void start_thread(Position at, void (*body)(void*), void* argument);
void wait_for_threads();
void yield_processor();

// Lets a loop that may be waiting give way now and then, since there may be more threads than cores.
inline i32 relax(i32 turns) {
  if (turns < 200) return turns + 1;
  yield_processor();
  return 0;
}

}  // namespace avac

// No standard header is included, so placement new needs a tag of our own.
struct AvacPlace {
  void* address;
};
inline void* operator new(avac::usize, AvacPlace place) { return place.address; }

namespace avac {

template <class Call>
void spawn(Position at, const Call& call) {
  auto body = [](void* copy) {
    (*static_cast<Call*>(copy))();
    static_cast<Call*>(copy)->~Call();
    deallocate(copy, sizeof(Call));
  };
  start_thread(at, body, new (AvacPlace{allocate(sizeof(Call))}) Call(call));
}

}  // namespace avac
