#include <cstdio>
#include <utility>

constexpr int count = 2000000;
static int items[count];

static void sort(int low, int high) {
  int left = low, right = high, pivot = items[(low + high) / 2];
  while (left <= right) {
    while (items[left] < pivot) left++;
    while (items[right] > pivot) right--;
    if (left <= right) std::swap(items[left++], items[right--]);
  }
  if (low < right) sort(low, right);
  if (left < high) sort(left, high);
}

int main() {
  unsigned seed = 0, hash = 0;
  for (int& item : items) item = seed = seed * 1664525 + 1013904223;
  sort(0, count - 1);
  for (int i = count - 1; i >= 0; i--) hash = hash * 31 + items[i];
  std::printf("%d\n", hash);
}
