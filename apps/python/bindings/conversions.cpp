#include "apps/python/bindings/conversions.hpp"

#include "apps/python/bindings/python_function.hpp"

namespace cetane::python {
namespace {

py::tuple triple(Vec3 vector) { return py::make_tuple(vector.x, vector.y, vector.z); }

Vec3 vec3_of(const py::handle& numbers) {
  const auto [x, y, z] = numbers.cast<std::array<double, 3>>();
  return {x, y, z};
}

template <std::size_t N>
void add_terms(py::dict& topology, const std::string& kind, const std::vector<Term<N>>& terms) {
  std::vector<std::int64_t> sites;
  std::vector<std::int64_t> types;
  for (const Term<N>& term : terms) {
    sites.insert(sites.end(), term.sites.begin(), term.sites.end());
    types.push_back(term.type + 1);
  }
  topology[py::str(kind + "s")] = bytes_of(sites);
  topology[py::str(kind + "_types")] = bytes_of(types);
}

}  // namespace

py::str text_of(const std::string& text) {
  return py::reinterpret_steal<py::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "surrogateescape"));
}

std::string string_of(const py::handle& text) {
  return text.attr("encode")("utf-8", "surrogateescape").cast<std::string>();
}

py::list texts_of(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(text_of(text));
  return list;
}

py::tuple tuple_of(const Box& box) {
  return py::make_tuple(triple(box.lo), triple(box.hi),
                        py::make_tuple(box.periodic[0], box.periodic[1], box.periodic[2]),
                        triple({box.tilt.xy, box.tilt.xz, box.tilt.yz}), box.dimensions);
}

Box box_of(const py::handle& fields) {
  const auto list = py::reinterpret_borrow<py::sequence>(fields);
  const Vec3 tilt = vec3_of(py::object(list[3]));
  return {vec3_of(py::object(list[0])),
          vec3_of(py::object(list[1])),
          list[2].cast<std::array<bool, 3>>(),
          list[4].cast<int>(),
          {tilt.x, tilt.y, tilt.z}};
}

py::dict topology_of(const System& system) {
  const auto by_site = [&](auto value_at) {
    std::vector<decltype(value_at(SiteIndex()))> values(system.size());
    for (SiteIndex site = 0; site < system.size(); ++site) values[site] = value_at(site);
    return bytes_of(values);
  };
  py::dict topology;
  topology["ids"] = by_site([&](SiteIndex site) -> std::int64_t { return system.sites[site].id; });
  topology["types"] = by_site([&](SiteIndex site) -> std::int64_t { return system.sites[site].type + 1; });
  topology["molecules"] = by_site([&](SiteIndex site) -> std::int64_t { return system.sites[site].molecule; });
  topology["charges"] = by_site([&](SiteIndex site) { return system.charge_of(site); });
  topology["frozen"] = by_site([&](SiteIndex site) -> std::uint8_t { return system.is_frozen(site) ? 1 : 0; });
  py::list names;
  py::list masses;
  for (const SiteType& type : system.types) {
    names.append(text_of(type.name));
    masses.append(type.mass);
  }
  topology["type_names"] = names;
  topology["type_masses"] = masses;
  py::dict groups;
  for (int k = 0; k < std::ssize(system.groups); ++k) {
    groups[text_of(system.groups[k].name)] =
        by_site([&](SiteIndex site) -> std::uint8_t { return system.kind_of(site).is(first_group + k) ? 1 : 0; });
  }
  topology["groups"] = groups;
  add_terms(topology, "bond", system.bonds);
  add_terms(topology, "angle", system.angles);
  add_terms(topology, "torsion", system.torsions);
  add_terms(topology, "improper", system.impropers);
  add_terms(topology, "listed_pair", system.listed_pairs);
  return topology;
}

py::list columns_of(const Table& table) {
  py::list columns;
  for (const Table::Column& column : table.columns)
    columns.append(py::make_tuple(column.name, column.unit, bytes_of(column.values)));
  return columns;
}

app::Value value_of(const py::handle& tree, const std::string& origin) {
  using Kind = app::Value::Kind;
  app::Value value{.kind = Kind::scalar, .origin = origin};
  if (py::isinstance<py::dict>(tree)) {
    value.kind = Kind::table;
    for (const auto [key, child] : py::reinterpret_borrow<py::dict>(tree))
      value.children.emplace_back(value_of(child, origin)).key = string_of(key);
  } else if (py::isinstance<py::list>(tree)) {
    value.kind = Kind::list;
    for (const py::handle child : tree) value.children.push_back(value_of(child, origin));
  } else if (py::isinstance<py::bool_>(tree)) {
    value.scalar = tree.cast<bool>();
  } else if (py::isinstance<py::int_>(tree)) {
    value.scalar = tree.cast<std::int64_t>();
  } else if (py::isinstance<py::float_>(tree)) {
    value.scalar = tree.cast<double>();
  } else if (py::isinstance<py::str>(tree)) {
    value.scalar = string_of(tree);
  } else {
    value.function = python_function(tree);
    value.scalar = "the function " + value.function->name();
  }
  return value;
}

Held hold(py::object object) {
  return {new py::object(std::move(object)), [](const py::object* held) {
            const py::gil_scoped_acquire lock;
            delete held;
          }};
}

}  // namespace cetane::python
