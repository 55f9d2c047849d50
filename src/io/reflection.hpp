// Aggregate reflection: visits the members of a struct through structured bindings, as Boost.PFR does.
#pragma once

#include <cstddef>
#include <type_traits>

namespace throng {

/// Converts to the type of any member. It appears only in unevaluated expressions.
struct AnyMember {
  template <class T>
  operator T() const;  // NOLINT(google-explicit-constructor)
};

/// Counts the members of an aggregate as the most initialisers that it accepts.
template <class T, class... Initialisers>
consteval std::size_t member_count() {
  if constexpr (requires { T{Initialisers{}..., AnyMember{}}; }) {
    return member_count<T, Initialisers..., AnyMember>();
  } else {
    return sizeof...(Initialisers);
  }
}

/// Calls `visit(members...)` once. A struct with a base class, a C array or over 32 members does not compile.
template <class T, class Visit>
requires std::is_aggregate_v<T>
void visit_members(T& value, Visit&& visit) {
  constexpr std::size_t count = member_count<T>();
  static_assert(count <= 32 && (count > 0 || std::is_empty_v<T>),
                "reflection cannot bind the members of this struct");
  // clang-format off
#define THRONG_BIND(n, ...) if constexpr (count == (n)) { auto& [__VA_ARGS__] = value; visit(__VA_ARGS__); }
#define THRONG_8 a, b, c, d, e, f, g, h
#define THRONG_16 THRONG_8, i, j, k, l, m, n, o, p
#define THRONG_24 THRONG_16, q, r, s, t, u, v, w, x
  THRONG_BIND(1, a)
  THRONG_BIND(2, a, b)
  THRONG_BIND(3, a, b, c)
  THRONG_BIND(4, a, b, c, d)
  THRONG_BIND(5, a, b, c, d, e)
  THRONG_BIND(6, a, b, c, d, e, f)
  THRONG_BIND(7, a, b, c, d, e, f, g)
  THRONG_BIND(8, THRONG_8)
  THRONG_BIND(9, THRONG_8, i)
  THRONG_BIND(10, THRONG_8, i, j)
  THRONG_BIND(11, THRONG_8, i, j, k)
  THRONG_BIND(12, THRONG_8, i, j, k, l)
  THRONG_BIND(13, THRONG_8, i, j, k, l, m)
  THRONG_BIND(14, THRONG_8, i, j, k, l, m, n)
  THRONG_BIND(15, THRONG_8, i, j, k, l, m, n, o)
  THRONG_BIND(16, THRONG_16)
  THRONG_BIND(17, THRONG_16, q)
  THRONG_BIND(18, THRONG_16, q, r)
  THRONG_BIND(19, THRONG_16, q, r, s)
  THRONG_BIND(20, THRONG_16, q, r, s, t)
  THRONG_BIND(21, THRONG_16, q, r, s, t, u)
  THRONG_BIND(22, THRONG_16, q, r, s, t, u, v)
  THRONG_BIND(23, THRONG_16, q, r, s, t, u, v, w)
  THRONG_BIND(24, THRONG_24)
  THRONG_BIND(25, THRONG_24, y)
  THRONG_BIND(26, THRONG_24, y, z)
  THRONG_BIND(27, THRONG_24, y, z, aa)
  THRONG_BIND(28, THRONG_24, y, z, aa, ab)
  THRONG_BIND(29, THRONG_24, y, z, aa, ab, ac)
  THRONG_BIND(30, THRONG_24, y, z, aa, ab, ac, ad)
  THRONG_BIND(31, THRONG_24, y, z, aa, ab, ac, ad, ae)
  THRONG_BIND(32, THRONG_24, y, z, aa, ab, ac, ad, ae, af)
#undef THRONG_24
#undef THRONG_16
#undef THRONG_8
#undef THRONG_BIND
  // clang-format on
}

}  // namespace throng
