#include "studies/functions/formulas.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace quince::detail {
namespace {

using std::cos;
using std::exp;
using std::pow;
using std::sin;
using std::sqrt;
using std::numbers::pi;

double squared(double x) { return x * x; }

double franke(const VectorView& p) {
  const double x = 9 * p[0];
  const double y = 9 * p[1];
  return 0.75 * exp(-(squared(x - 2) + squared(y - 2)) / 4) +
         0.75 * exp(-squared(x + 1) / 49 - (y + 1) / 10) +
         0.5 * exp(-(squared(x - 7) + squared(y - 3)) / 4) -
         0.2 * exp(-squared(x - 4) - squared(y - 7));
}

double fourier2d(const VectorView& p) { return sin(9 * pi * p[0]) * cos(9 * pi * p[1]); }

double front(double t) { return std::atan(2 * t) / std::atan(2 * (sqrt(10.0) + 1)); }
double ridge(const VectorView& p) { return front(p[0] + 3 * p[1] - 1); }
double arctan(const VectorView& p) { return front(2 * p[0] + 6 * p[1] - 5); }

double runge(const VectorView& p) { return 25 / (25 + squared(p[0] - 0.2) + 2 * squared(p[1])); }

double gaussian_peak(const VectorView& p) {
  return exp(-squared(2 * p[0] - 1.1) - squared(2 * p[1] - 1) / 2);
}

double oscillatory(const VectorView& p) { return sin(pi * (2 * p.array() - 1).square().sum()); }

double genz_continuous(const VectorView& p) {
  return exp(-Vector::LinSpaced(p.size(), 1.5, 2.5).dot((p.array() - 0.5).abs().matrix()));
}

double genz_gaussian(const VectorView& p) { return exp(-9 * (p.array() - 0.5).square().sum()); }

double pairwise_sine(const VectorView& p) {
  double sum = 0;
  for (Index i = 0; i < p.size(); ++i) {
    for (Index j = 0; j < i; ++j) sum += sin(pi * (p[i] + p[j]));
  }
  return 2 * sum / (p.size() * (p.size() - 1));
}

template <std::size_t size>
std::array<double, size> unpack(const VectorView& p) {
  std::array<double, size> values{};
  std::copy_n(p.data(), size, values.begin());
  return values;
}

double borehole(const VectorView& p) {
  const auto [rw, r, tu, hu, tl, hl, length, kw] = unpack<8>(p);
  const double log_ratio = std::log(r / rw);
  return 2 * pi * tu * (hu - hl) /
         (log_ratio * (1 + 2 * length * tu / (log_ratio * rw * rw * kw) + tu / tl));
}

double otl_circuit(const VectorView& p) {
  const auto [rb1, rb2, rf, rc1, rc2, beta] = unpack<6>(p);
  const double gain = beta * (rc2 + 9);
  return ((12 * rb2 / (rb1 + rb2) + 0.74) * gain + 11.35 * rf + 0.74 * rf * gain / rc1) /
         (gain + rf);
}

double piston(const VectorView& p) {
  const auto [mass, area, v0, spring, p0, ambient, t0] = unpack<7>(p);
  const double force = p0 * area + 19.62 * mass - spring * v0 / area;
  const double gas = p0 * v0 * ambient / t0;
  const double volume = area / (2 * spring) * (sqrt(squared(force) + 4 * spring * gas) - force);
  return 2 * pi * sqrt(mass / (spring + gas * squared(area / volume)));
}

double wing_weight(const VectorView& p) {
  const auto [sw, wfw, aspect, sweep, q, taper, tc, nz, wdg, wp] = unpack<10>(p);
  const double cosine = cos(sweep * pi / 180);
  return 0.036 * pow(sw, 0.758) * pow(wfw, 0.0035) * pow(aspect / squared(cosine), 0.6) *
             pow(q, 0.006) * pow(taper, 0.04) * pow(100 * tc / cosine, -0.3) * pow(nz * wdg, 0.49) +
         sw * wp;
}

double ishigami(const VectorView& p) {
  return sin(p[0]) * (1 + 0.1 * pow(p[2], 4)) + 7 * squared(sin(p[1]));
}

double hartmann6(const VectorView& p) {
  constexpr double depths[4] = {1, 1.2, 3, 3.2};
  constexpr double widths[4][6] = {{10, 3, 17, 3.5, 1.7, 8},
                                   {0.05, 10, 17, 0.1, 8, 14},
                                   {3, 3.5, 1.7, 10, 17, 8},
                                   {17, 8, 0.05, 10, 0.1, 14}};
  constexpr double centres[4][6] = {{0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886},
                                    {0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991},
                                    {0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650},
                                    {0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381}};
  double sum = 0;
  for (int well = 0; well < 4; ++well) {
    double distance = 0;
    for (int j = 0; j < 6; ++j) distance += widths[well][j] * squared(p[j] - centres[well][j]);
    sum -= depths[well] * exp(-distance);
  }
  return sum;
}

double branin(const VectorView& p) {
  return squared(p[1] - 5.1 * squared(p[0] / (2 * pi)) + 5 * p[0] / pi - 6) +
         10 * (1 - 1 / (8 * pi)) * cos(p[0]) + 10;
}

constexpr TestFormula formula_table[] = {
    {"franke", "cube:2", franke},
    {"fourier2d", "cube:2", fourier2d},
    {"ridge", "cube:2", ridge},
    {"runge", "cube:2", runge},
    {"arctan", "cube:2", arctan},
    {"gaussian-peak", "cube:2", gaussian_peak},
    {"oscillatory", "cube:2", oscillatory},
    {"genz-continuous", "cube:3", genz_continuous, 1},
    {"genz-gaussian", "cube:3", genz_gaussian, 1},
    {"pairwise-sine", "cube:5", pairwise_sine, 2},
    {"borehole",
     "box:rw=0.05..0.15,r=100..50000,Tu=63070..115600,Hu=990..1110,Tl=63.1..116,Hl=700..820,"
     "L=1120..1680,Kw=9855..12045",
     borehole},
    {"otl-circuit", "box:Rb1=50..150,Rb2=25..70,Rf=0.5..3,Rc1=1.2..2.5,Rc2=0.25..1.2,beta=50..300",
     otl_circuit},
    {"piston",
     "box:M=30..60,S=0.005..0.02,V0=0.002..0.01,k=1000..5000,P0=90000..110000,Ta=290..296,"
     "T0=340..360",
     piston},
    {"wing-weight",
     "box:Sw=150..200,Wfw=220..300,A=6..10,sweep=-10..10,q=16..45,taper=0.5..1,tc=0.08..0.18,"
     "Nz=2.5..6,Wdg=1700..2500,Wp=0.025..0.08",
     wing_weight},
    {"ishigami",
     "box:x1=-3.141592653589793..3.141592653589793,x2=-3.141592653589793..3.141592653589793,"
     "x3=-3.141592653589793..3.141592653589793",
     ishigami},
    {"hartmann6", "cube:6", hartmann6},
    {"branin", "box:x1=-5..10,x2=0..15", branin},
};

}  // namespace

std::span<const TestFormula> formulas() { return formula_table; }

}  // namespace quince::detail
