// Stockham's Fourier transform, of one line in each vector lane. Included once a target.
#if defined(CETANE_LINE_TRANSFORM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CETANE_LINE_TRANSFORM_INL
#undef CETANE_LINE_TRANSFORM_INL
#else
#define CETANE_LINE_TRANSFORM_INL
#endif

#include "framework/kernels/lanes-inl.hpp"
#include "framework/kernels/mesh_transforms.hpp"

HWY_BEFORE_NAMESPACE();
namespace cetane::detail::HWY_NAMESPACE {

/// It copies register by register, as a Triple does.
template <class Real>
struct Complex {
  Complex() = default;
  HWY_INLINE Complex(Vec<Real> its_re, Vec<Real> its_im) {
    re.raw = its_re.raw;
    im.raw = its_im.raw;
  }
  HWY_INLINE Complex(const Complex& other) : Complex(other.re, other.im) {}
  HWY_INLINE Complex& operator=(const Complex& other) {
    re.raw = other.re.raw;
    im.raw = other.im.raw;
    return *this;
  }
  ~Complex() = default;

  HWY_INLINE Complex operator+(const Complex& other) const { return {re + other.re, im + other.im}; }
  HWY_INLINE Complex operator-(const Complex& other) const { return {re - other.re, im - other.im}; }
  HWY_INLINE Complex plus_i(const Complex& other) const { return {re - other.im, im + other.re}; }
  HWY_INLINE Complex minus_i(const Complex& other) const { return {re + other.im, im - other.re}; }
  HWY_INLINE Complex plus(Real factor, const Complex& other) const {
    return {fused(all(factor), other.re, re), fused(all(factor), other.im, im)};
  }
  HWY_INLINE Complex times(Vec<Real> factor) const { return {factor * re, factor * im}; }
  HWY_INLINE Complex turned(const Real* root) const {
    return {fused(re, all(root[0]), hn::Neg(im * all(root[1]))), fused(re, all(root[1]), im * all(root[0]))};
  }

  Vec<Real> re, im;
};

/// Lines that lie side by side, with their entries `step` apart.
template <class Real>
struct Lines {
  HWY_INLINE Complex<Real> operator[](std::size_t k) const { return {load(re + k * step), load(im + k * step)}; }
  HWY_INLINE void set(std::size_t k, const Complex<Real>& value) const {
    store(value.re, re + k * step);
    store(value.im, im + k * step);
  }
  HWY_INLINE Lines beside(std::size_t lane) const { return {re + lane, im + lane, step}; }
  /// Every so many entries, from `first` on.
  HWY_INLINE Lines every(std::size_t stride, std::size_t first) const {
    return {re + first * step, im + first * step, stride * step};
  }
  /// Between lines with their two parts swapped, the transform is the inverse one.
  HWY_INLINE Lines swapped() const { return {im, re, step}; }

  Real *re, *im;
  std::size_t step;
};

template <class Real>
Lines<Real> take_lines(std::size_t size, Workspace& workspace) {
  Real* const values = workspace.take<Real>(2 * lanes<Real> * size).data();
  return {values, values + lanes<Real>, 2 * lanes<Real>};
}

template <class Real>
class LineTransform {
 public:
  LineTransform(const LinePlan& plan, Workspace& workspace)
      : plan_(plan),
        roots_(plan.roots.get<Real>().data()),
        between_{take_lines<Real>(plan.size, workspace), take_lines<Real>(plan.size, workspace)},
        folded_(take_lines<Real>(plan.size, workspace)) {}

  /// It only reads `from`, unless that is also `to`.
  HWY_NOINLINE void forward(Lines<Real> from, const Lines<Real>& to) const {
    std::size_t done = 1;
    for (std::size_t k = 0; k < plan_.radices.size(); ++k) {
      const std::size_t radix = plan_.radices[k];
      const Lines<Real> next = k + 1 == plan_.radices.size() ? to : between_[k % 2];
      radix == 4   ? pass<4>(radix, done, from, next)
      : radix == 2 ? pass<2>(radix, done, from, next)
      : radix == 3 ? pass<3>(radix, done, from, next)
      : radix == 5 ? pass<5>(radix, done, from, next)
                   : pass<0>(radix, done, from, next);
      from = next;
      done *= radix;
    }
  }
  void backward(const Lines<Real>& from, const Lines<Real>& to) const { forward(from.swapped(), to.swapped()); }

 private:
  /// One butterfly's inputs, each turned by one more `turn` among the roots than the last.
  struct Inputs {
    HWY_INLINE Complex<Real> operator[](std::size_t k) const {
      return k == 0 || turn == 0 ? lines[k] : lines[k].turned(roots + 2 * k * turn);
    }
    Lines<Real> lines;
    const Real* roots;
    std::size_t turn;
  };

  /// Joins transforms of `done` entries, `radix` at a time. A `Radix` of 0 stands for any odd one.
  template <std::size_t Radix>
  HWY_INLINE void pass(std::size_t radix, std::size_t done, const Lines<Real> from, const Lines<Real> to) const {
    const std::size_t apart = plan_.size / radix;
    const std::size_t left = apart / done;
    const Real* const roots = roots_;
    for (std::size_t wave = 0; wave < done; ++wave) {
      for (std::size_t k = 0; k < left; ++k) {
        const Inputs in{from.every(left, wave * radix * left + k), roots, wave * left};
        const Lines<Real> out = to.every(apart, wave * left + k);
        if constexpr (Radix == 0) {
          any_butterfly(radix, in, out);
        } else {
          butterfly<Radix>(in, out);
        }
      }
    }
  }

  template <std::size_t Radix>
  static HWY_INLINE void butterfly(const Inputs& in, const Lines<Real>& out) {
    const Complex<Real> a = in[0];
    const Complex<Real> b = in[1];
    if constexpr (Radix == 2) {
      out.set(0, a + b);
      out.set(1, a - b);
    } else if constexpr (Radix == 3) {
      const Complex<Real> c = in[2];
      const Complex<Real> even = a.plus(-0.5, b + c);
      const Complex<Real> odd = (b - c).times(all<Real>(0.8660254037844386));
      out.set(0, a + (b + c));
      out.set(1, even.minus_i(odd));
      out.set(2, even.plus_i(odd));
    } else if constexpr (Radix == 4) {
      const Complex<Real> c = in[2];
      const Complex<Real> d = in[3];
      out.set(0, (a + c) + (b + d));
      out.set(1, (a - c).minus_i(b - d));
      out.set(2, (a + c) - (b + d));
      out.set(3, (a - c).plus_i(b - d));
    } else {
      // Of one and two fifths of a turn.
      constexpr Real cos1 = 0.30901699437494745, cos2 = -0.8090169943749475;
      constexpr Real sin1 = 0.9510565162951535, sin2 = 0.5877852522924731;
      const Complex<Real> c = in[2];
      const Complex<Real> d = in[3];
      const Complex<Real> e = in[4];
      const Complex<Real> even1 = a.plus(cos1, b + e).plus(cos2, c + d);
      const Complex<Real> even2 = a.plus(cos2, b + e).plus(cos1, c + d);
      const Complex<Real> odd1 = (b - e).times(all(sin1)).plus(sin2, c - d);
      const Complex<Real> odd2 = (b - e).times(all(sin2)).plus(-sin1, c - d);
      out.set(0, a + (b + e) + (c + d));
      out.set(1, even1.minus_i(odd1));
      out.set(2, even2.minus_i(odd2));
      out.set(3, even2.plus_i(odd2));
      out.set(4, even1.plus_i(odd1));
    }
  }

  HWY_INLINE void any_butterfly(std::size_t radix, const Inputs& in, const Lines<Real>& out) const {
    const Complex<Real> first = in[0];
    Complex<Real> total = first;
    for (std::size_t k = 1; 2 * k < radix; ++k) {
      const Complex<Real> one = in[k];
      const Complex<Real> other = in[radix - k];
      folded_.set(k, one + other);
      folded_.set(radix - k, one - other);
      total = total + (one + other);
    }
    out.set(0, total);
    const std::size_t turn = plan_.size / radix;
    for (std::size_t wave = 1; 2 * wave < radix; ++wave) {
      Complex<Real> even = first;
      Complex<Real> odd{all<Real>(0), all<Real>(0)};
      for (std::size_t k = 1, phase = wave; 2 * k < radix; ++k, phase += phase + wave < radix ? wave : wave - radix) {
        even = even.plus(roots_[2 * phase * turn], folded_[k]);
        odd = odd.plus(roots_[2 * phase * turn + 1], folded_[radix - k]);
      }
      out.set(wave, even.plus_i(odd));
      out.set(radix - wave, even.minus_i(odd));
    }
  }

  const LinePlan& plan_;
  const Real* roots_;
  std::array<Lines<Real>, 2> between_;
  Lines<Real> folded_;
};

}  // namespace cetane::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
