// What a failed program tells avac, and what its replay records.
#include <stdlib.h>
#include <string.h>

#include "system/system.h"

namespace avac {

bool is_replay;

namespace {

// Keeping more would slow the runs that do not fail.
constexpr usize input_capacity = 1 << 20;
char* input;
usize input_length;

// Deeper calls are counted, but not kept.
constexpr usize max_calls = 8 << 20;
i32* calls;
usize depth;

os::Bytes field(const char* text) { return {text ? text : "", text ? strlen(text) + 1 : 1}; }

}  // namespace

void remember_input(const char* bytes, usize length) {
  static char* const kept = input = getenv("AVAC_REPLAY") ? static_cast<char*>(malloc(input_capacity)) : nullptr;
  if (kept && input_length + length <= input_capacity) memcpy(kept + input_length, bytes, length);
  input_length += length;
}

void explain_failure(Cause cause, const char* position) {
  if (is_replay) {
    const char state[] = {0, char(cause), depth > max_calls ? '>' : '='};
    os::write(os::Stream::errors, state, sizeof state);
    os::write(os::Stream::errors, reinterpret_cast<const char*>(calls), least(depth, max_calls) * sizeof *calls);
    return;
  }
  bool has_input = input_length == 0 || (input && input_length <= input_capacity);
  const char state[] = {char(cause), has_input ? '=' : '>', 0};
  const os::Bytes message[] = {field(state), field(position), field(current_position ? current_position() : nullptr),
                               {input, has_input ? input_length : 0}};
  os::consult("AVAC_REPLAY", message, sizeof message / sizeof *message);
}

void start_replay() {
  is_replay = true;
  calls = static_cast<i32*>(malloc(max_calls * sizeof *calls));
  if (!calls) out_of_memory();
}

void enter_call(i32 site) {
  if (depth < max_calls) calls[depth] = site;
  ++depth;
}

void leave_call() { --depth; }

}  // namespace avac
