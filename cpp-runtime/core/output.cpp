// Standard output, in large writes unless a person is watching, and standard error.
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "system/system.h"

namespace avac {

char output_buffer[output_capacity];
usize output_length;

namespace {

constexpr int cannot_write = 4;
const bool output_is_terminal = os::is_output_a_terminal();

volatile bool is_flushing;
volatile bool must_stop;

}  // namespace

void flush_output() {
  is_flushing = true;
  if (is_replay) output_length = 0;
  int error = os::write(os::Stream::output, output_buffer, output_length);
  if (error && !must_stop) {
    // A reader that has left, as `head` does, wants no complaint.
    if (!os::is_reader_gone(error)) report("error: cannot write to standard output: %s\n", strerror(error));
    os::end_process(cannot_write);
  }
  output_length = 0;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  is_flushing = false;
  if (must_stop) os::obey_stop_request();
}

void flush_before_stopping() {
  os::on_stop_request([] {
    must_stop = true;
    if (!is_flushing) flush_output();
  });
}

void report(const char* format, ...) {
  // The memory may have run out.
  static char text[16 << 10];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  os::write(os::Stream::errors, text, strlen(text));
}

void write_bytes(const char* bytes, usize length) {
  bool is_due = output_is_terminal && memchr(bytes, '\n', length);
  while (length > 0) {
    if (output_length == output_capacity) flush_output();
    usize room = output_capacity - output_length;
    usize part = least(length, room);
    memcpy(output_buffer + output_length, bytes, part);
    extend_output_to(output_length + part);
    bytes += part;
    length -= part;
  }
  if (is_due) flush_output();
}

void write_text(const char* text) { write_bytes(text, strlen(text)); }

void write_integer(i64 number) {
  char digits[20];
  int count = 0;
  u64 rest = number < 0 ? 0 - u64(number) : u64(number);
  do digits[count++] = char('0' + rest % 10);
  while (rest /= 10);
  if (number < 0) write_byte('-');
  while (count > 0) write_byte(digits[--count]);
}

void write_code_point(u32 letter) {
  if (letter == '\n') return end_line();
  if (letter < 0x80) return write_byte(char(letter));
  int trailing = letter < 0x800 ? 1 : letter < 0x10000 ? 2 : 3;
  write_byte(char(0xFF80 >> trailing | letter >> 6 * trailing));
  while (trailing-- > 0) write_byte(char(0x80 | (letter >> 6 * trailing & 0x3F)));
}

void end_line() {
  write_byte('\n');
  if (output_is_terminal) flush_output();
}

}  // namespace avac
