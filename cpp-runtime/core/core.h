// What every program needs: a deep stack, bounded memory, buffered output and run-time errors.
//
// No header of the runtime includes a standard one: parsing those would be most of a build.
#pragma once

#ifdef __OPTIMIZE__
#define AVAC_INLINE inline __attribute__((always_inline))
#else
#define AVAC_INLINE inline
#endif
// A hint to inline. `used` keeps the definition for other files.
#define AVAC_SMALL inline __attribute__((used))
#define AVAC_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define AVAC_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

namespace avac {

using u8 = unsigned char;
using u32 = unsigned int;
using i32 = int;
using u64 = unsigned long long;
using i64 = long long;
using usize = decltype(sizeof 0);

constexpr usize least(usize a, usize b) { return a < b ? a : b; }

#ifdef AVAC_SHRINK
constexpr bool is_shrunk = true;
#else
constexpr bool is_shrunk = false;
#endif

// A size at which the runtime changes its method. The tests shrink it, so that small programs cross it.
constexpr usize threshold(usize usual, usize shrunk) { return is_shrunk ? shrunk : usual; }

// The process.

// Runs `body` on a stack that grows up to the memory bound, and exits with its result.
[[noreturn]] void run(int (*body)());
// Writes what was printed, and ends the process.
[[noreturn]] void exit_with(int status);
// Reports a run-time error, as printf formats it, and exits with status 3.
[[noreturn]] __attribute__((format(printf, 2, 3), cold)) void fail(const char* position, const char* format, ...);
// Reports that the stack or the memory has run out, and exits with status 3.
[[noreturn]] void fail_for_lack(const char* message);
// Gives the position to blame when the stack or the memory runs out.
extern const char* (*current_position)();

// Replay. Under `avac run`, avac is told of a failure, and runs the program again to see how it got there.

// A run may end differently the second time if it has run out of something.
enum class Cause : char { program = 'p', exhaustion = 'x' };
// Waits while avac adds its notes to the report of a failure.
void explain_failure(Cause cause, const char* position);
// Keeps what was read, for the replay to read.
void remember_input(const char* bytes, usize length);
// A replay prints nothing. When it fails, it writes the numbers of its open calls after the message.
void start_replay();
extern bool is_replay;
void enter_call(i32 site);
void leave_call();

// C++ lets a compiler assume that code without effects ends. This is an effect that costs nothing.
AVAC_INLINE void may_never_end() { asm volatile(""); }

// Memory. It all counts towards one bound, the stack included.

void set_memory_bound();
usize memory_bound();
// Takes `bytes` from what is left, and tells whether there were that many.
bool try_charge(usize bytes);
void refund(usize bytes);
[[noreturn]] void out_of_memory();
[[noreturn]] void out_of_stack();

// Zeroed memory of any size.
void* allocate(usize bytes);
void deallocate(void* block, usize bytes);
// With --check-memory, stops the program if a block has not been freed.
void expect_no_leak();

// Zeroed memory that is aligned to its size, and is never given back.
constexpr usize chunk_bytes = 2 << 20;
char* take_chunk();

// Small blocks come from one free list per size, in words.
constexpr usize max_pooled_words = threshold(32, 4);
struct FreeCell {
  FreeCell* next;
};
extern FreeCell* free_cells[max_pooled_words + 1];
FreeCell* refill_cells(usize words);

constexpr bool is_pooled([[maybe_unused]] usize words) {
#ifdef AVAC_CHECK_MEMORY
  return false;
#else
  return words <= max_pooled_words;
#endif
}

AVAC_INLINE void* allocate_words(usize words) {
  if (!is_pooled(words)) return allocate(8 * words);
  FreeCell* cell = free_cells[words];
  if (AVAC_UNLIKELY(!cell)) cell = refill_cells(words);
  free_cells[words] = cell->next;
  return cell;
}

AVAC_INLINE void deallocate_words(void* block, usize words) {
  if (!is_pooled(words)) return deallocate(block, 8 * words);
  // memcpy tells the optimiser that the block changes its type here.
  __builtin_memcpy(block, &free_cells[words], sizeof(FreeCell*));
  free_cells[words] = static_cast<FreeCell*>(block);
}

// Standard output.

constexpr usize output_capacity = threshold(1 << 16, 61);
extern char output_buffer[output_capacity];
extern usize output_length;

void flush_output();
// Lets a signal that asks the program to stop wait until what was printed has been written.
void flush_before_stopping();
// Writes to standard error, as printf formats it.
__attribute__((format(printf, 1, 2))) void report(const char* format, ...);
void write_bytes(const char* bytes, usize length);
void write_text(const char* text);
void write_integer(i64 number);
void write_code_point(u32 letter);
// Writes a line feed, which a terminal shows at once.
void end_line();

// A signal may flush the buffer at any time, so its bytes come before its length.
AVAC_INLINE void extend_output_to(usize length) {
  __atomic_signal_fence(__ATOMIC_RELEASE);
  output_length = length;
}

AVAC_INLINE void write_byte(char byte) {
  if (AVAC_UNLIKELY(output_length == output_capacity)) flush_output();
  usize length = output_length;
  output_buffer[length] = byte;
  extend_output_to(length + 1);
}

}  // namespace avac
