// What a failed program tells avac, and what its replay records.
#include <stdlib.h>
#include <string.h>

#include "system/system.h"

namespace avac {

bool is_replay;

namespace {

// Keeping more of a pipe would slow the runs that do not fail. A file is read again instead.
constexpr usize kept_capacity = 1 << 20;
constexpr usize max_reread = 256 << 20;
char* kept_input;
usize bytes_read;

// Deeper calls are counted, but not kept.
constexpr usize max_calls = 8 << 20;
i32* call_sites;
usize open_calls;

os::Bytes terminated(const char* text) { return {text ? text : "", text ? strlen(text) + 1 : 1}; }

// Tells whether `kept_input` now holds all that the program has read.
bool gather_input() {
  if (kept_input || bytes_read == 0) return bytes_read <= kept_capacity;
  if (bytes_read > max_reread || !getenv("AVAC_REPLAY")) return false;
  if (!(kept_input = static_cast<char*>(malloc(bytes_read))) || !os::rewind_input(bytes_read)) return false;
  usize done = 0;
  while (usize more = os::read_input(kept_input + done, bytes_read - done)) done += more;
  return done == bytes_read;
}

}  // namespace

void remember_input(const char* bytes, usize length) {
  if (bytes_read == 0 && length > 0 && getenv("AVAC_REPLAY") && !os::rewind_input(0)) {
    kept_input = static_cast<char*>(malloc(kept_capacity));
  }
  if (kept_input && bytes_read + length <= kept_capacity) memcpy(kept_input + bytes_read, bytes, length);
  bytes_read += length;
}

void explain_failure(Cause cause, const char* position) {
  if (is_replay) {
    const char state[] = {0, char(cause), open_calls > max_calls ? '>' : '='};
    os::write(os::Stream::errors, state, sizeof state);
    os::write(os::Stream::errors, reinterpret_cast<const char*>(call_sites), least(open_calls, max_calls) * sizeof *call_sites);
    return;
  }
  bool has_input = gather_input();
  const char state[] = {char(cause), has_input ? '=' : '>', 0};
  const os::Bytes message[] = {terminated(state), terminated(position), terminated(current_position ? current_position() : nullptr),
                               {kept_input, has_input ? bytes_read : 0}};
  os::consult("AVAC_REPLAY", message, sizeof message / sizeof *message);
}

void start_replay() {
  is_replay = true;
  call_sites = static_cast<i32*>(malloc(max_calls * sizeof *call_sites));
  if (!call_sites) out_of_memory();
}

void enter_call(i32 site) {
  if (open_calls < max_calls) call_sites[open_calls] = site;
  ++open_calls;
}

void leave_call() { --open_calls; }

}  // namespace avac
