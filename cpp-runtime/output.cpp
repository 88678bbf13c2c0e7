// Standard output, in large writes unless a person is watching.
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core.h"

namespace avac {

char output_buffer[output_capacity];
usize output_length;

namespace {

constexpr int cannot_write = 4;
const bool output_is_terminal = isatty(STDOUT_FILENO);

}  // namespace

void flush_output() {
  for (usize done = 0; done < output_length;) {
    ssize_t written = ::write(STDOUT_FILENO, output_buffer + done, output_length - done);
    if (written >= 0) {
      done += written;
    } else if (errno == EAGAIN) {
      pollfd ready = {STDOUT_FILENO, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      // A reader that has left, as `head` does, wants no complaint.
      if (errno != EPIPE) fprintf(stderr, "error: cannot write to standard output: %s\n", strerror(errno));
      _exit(cannot_write);
    }
  }
  output_length = 0;
}

void write_bytes(const char* bytes, usize length) {
  bool is_due = output_is_terminal && memchr(bytes, '\n', length);
  while (length > 0) {
    if (output_length == output_capacity) flush_output();
    usize room = output_capacity - output_length;
    usize part = length < room ? length : room;
    memcpy(output_buffer + output_length, bytes, part);
    output_length += part;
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
