// A growing array of plain values, which counts towards the memory bound.
#pragma once

#include "core/core.h"

namespace avac {

template <class Item>
struct List {
  Item* items;
  usize length;
  usize capacity;

  Item* begin() const { return items; }
  Item* end() const { return items + length; }
  Item pop() { return items[--length]; }

  AVAC_INLINE void push(Item item) {
    if (AVAC_UNLIKELY(length == capacity)) grow();
    items[length++] = item;
  }

  template <class Test>
  void retain(Test is_kept) {
    usize kept = 0;
    for (Item item : *this) {
      if (is_kept(item)) items[kept++] = item;
    }
    length = kept;
  }

  // In a sorted list, the last item that is at most `bound`, or zero.
  Item last_up_to(Item bound) const {
    usize low = 0, high = length;
    while (low < high) {
      usize middle = (low + high) / 2;
      if (items[middle] <= bound) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low > 0 ? items[low - 1] : 0;
  }

 private:
  __attribute__((noinline)) void grow() {
    usize wanted = 2 * capacity + threshold(256, 1);
    auto* larger = static_cast<Item*>(allocate(wanted * sizeof(Item)));
    if (items) __builtin_memcpy(larger, items, length * sizeof(Item));
    deallocate(items, capacity * sizeof(Item));
    items = larger;
    capacity = wanted;
  }
};

}  // namespace avac
