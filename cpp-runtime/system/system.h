// All that the runtime asks of the operating system. Each system has one file that provides it.
#pragma once

#include "core/core.h"

namespace avac::os {

constexpr usize unlimited = ~usize{0};

// Memory.

// The machine's, or its container's if that is less.
usize memory_size();
usize address_space_limit();
// Zeroed memory, aligned to its size, which is never freed. Null if there is none.
char* map_chunk(usize bytes);
// Says that all of a large block will be used, so that large pages may back it.
void advise_dense(void* block, usize bytes);

// Streams. One that does not block is waited for.

enum class Stream { output, errors };

bool is_output_a_terminal();
// Gives zero, or the number of the error.
int write(Stream stream, const char* bytes, usize length);
bool is_reader_gone(int error);
// Gives zero at the end of the input.
usize read_input(char* bytes, usize capacity);
// Goes back by so many bytes, if the input is a file.
bool rewind_input(usize bytes);

// Threads. A stack is opened as it is touched: each step goes through `try_charge` if the system
// tells of it, and its end is `out_of_stack`. Both functions that start a thread give zero, or the number of the error.

// Runs `body` on a new stack, and returns only if it cannot.
int run_on_stack(usize bytes, void (*body)());
int start_thread(usize stack_bytes, void (*body)(void*), void* argument);
void wait_for_threads();
void yield_processor();
// Returns in the first thread that calls it, and in no other.
void be_the_only_thread();

// The end.

struct Bytes {
  const char* start;
  usize length;
};

// If this variable names a program, runs `PROGRAM replay` with these bytes as its input, and waits for it.
// It needs next to no stack or memory, since either may have run out.
void consult(const char* variable, const Bytes* parts, usize count);

// Lets `handler` run when the program is asked to stop, as by Ctrl-C. It may interrupt the thread
// that prints anywhere. The program ends a second later at most.
void on_stop_request(void (*handler)());
// Ends the program as that request would have.
[[noreturn]] void obey_stop_request();
[[noreturn]] void end_process(int status);

}  // namespace avac::os
