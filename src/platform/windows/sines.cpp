// MinGW's own sine and cosine use the x87 unit, and take nearly half of a fit's time. The linker's --wrap sends every
// call here, and so to those of Windows' C library.

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the linker fixes these names
extern "C" {

extern double (*const __imp_sin)(double);
extern double (*const __imp_cos)(double);

double __wrap_sin(double angle) { return __imp_sin(angle); }
double __wrap_cos(double angle) { return __imp_cos(angle); }

void __wrap_sincos(double angle, double* sine, double* cosine) {
  *sine = __imp_sin(angle);
  *cosine = __imp_cos(angle);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
