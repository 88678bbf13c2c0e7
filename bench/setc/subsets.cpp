#include <cstdio>
#include <set>
#include <vector>

int main() {
  std::set<std::set<int>> subsets{{}};
  for (int item = 0; item < 18; item++)
    for (auto& subset : std::vector<std::set<int>>(subsets.begin(), subsets.end())) {
      subset.insert(item);
      subsets.insert(std::move(subset));
    }
  int count = 0;
  for (const auto& subset : subsets) count += subset.count(5);
  std::printf("%d\n", count);
}
