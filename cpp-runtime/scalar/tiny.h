// What only Tiny needs: objects on the heap, comparing text, and its formats of input and output.
#pragma once

#include "scalar/scalar.h"

#ifdef AVAC_CHECK_MEMORY
extern "C" int __asan_address_is_poisoned(const volatile void* address);
#endif

namespace avac {

constexpr void* no_address = nullptr;

[[noreturn]] __attribute__((cold)) void null_pointer(Position at);

inline void check_pointer(Position at, void* address) {
  if (!address) null_pointer(at);
#ifdef AVAC_CHECK_MEMORY
  if (__asan_address_is_poisoned(address)) fail(at, "this object has been deleted");
#endif
}

AVAC_INLINE void* new_object(Position at, usize bytes) {
  blame(at);
  usize words = (bytes + 7) / 8;
  void* object = allocate_words(words);
  if (is_pooled(words)) clear(object, 8 * words);
  return object;
}

AVAC_INLINE void delete_object(Position at, void* object, usize bytes) {
  check_pointer(at, object);
  deallocate_words(object, (bytes + 7) / 8);
}

int compare(Text a, Text b);
inline bool operator==(Text a, Text b) { return compare(a, b) == 0; }
inline bool operator!=(Text a, Text b) { return compare(a, b) != 0; }
inline bool operator<(Text a, Text b) { return compare(a, b) < 0; }
inline bool operator<=(Text a, Text b) { return compare(a, b) <= 0; }
inline bool operator>(Text a, Text b) { return compare(a, b) > 0; }
inline bool operator>=(Text a, Text b) { return compare(a, b) >= 0; }

void write_java_real(double number);

i32 read_int_line(Position at);
double read_real_line(Position at);
Text read_text_line(Position at);

}  // namespace avac
