#include <cstdio>

constexpr int size = 200;
using Matrix = double[size][size];
static Matrix a, b, c;

static void multiply(const Matrix& x, const Matrix& y, Matrix& z) {
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++) {
      double sum = 0;
      for (int k = 0; k < size; k++) sum += x[i][k] * y[k][j];
      z[i][j] = sum;
    }
}

int main() {
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++) a[i][j] = i * j % 7, b[i][j] = 0.005;
  for (int round = 0; round < 20; round++) multiply(a, b, c), multiply(c, b, a);
  std::puts(a[3][4] > 2.9 ? "true" : "false");
}
