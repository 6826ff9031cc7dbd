#include "apps/cetane/report/html.hpp"

#include <fmt/format.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include "apps/cetane/page_parts.hpp"
#include "cetane/text.hpp"
#include "cetane/version.hpp"

namespace cetane::app {

std::string html_page(const std::string& title, const std::string& subtitle, const std::string& html) {
  const auto parts = embedded::page_parts();
  return fmt::format(
      "<!doctype html>\n<html lang='en-GB'><head><meta charset='utf-8'><meta name='viewport' "
      "content='width=device-width, initial-scale=1'>"
      "<title>{0}</title><style>{1}{2}</style></head>\n<body><main><header><h1>{0}</h1><p class='faint'>{3} · Cetane "
      "{4}</p></header>\n{5}</main></body></html>\n",
      html_text(title), parts.at("theme.css"), parts.at("report.css"), html_text(subtitle), version(), html);
}

std::string html_section(const std::string& heading, const std::string& remark, const std::string& html) {
  return fmt::format("<section>{}{}{}</section>\n", heading.empty() ? "" : "<h2>" + html_text(heading) + "</h2>",
                     remark.empty() ? "" : "<p>" + html_text(remark) + "</p>", html);
}

std::string html_image(const std::string& png, const std::string& description) {
  using Base64 = boost::archive::iterators::base64_from_binary<
      boost::archive::iterators::transform_width<std::string::const_iterator, 6, 8>>;
  return fmt::format("<img alt='{}' src='data:image/png;base64,{}{}'>", html_text(description),
                     std::string(Base64(png.begin()), Base64(png.end())), std::string((3 - png.size() % 3) % 3, '='));
}

std::string html_table(const Table& table) {
  std::string html = "<div class='scroll'><table><thead><tr>";
  for (const Table::Column& column : table.columns) {
    std::string heading = column.heading();
    std::replace(heading.begin(), heading.end(), '_', ' ');
    if (heading.starts_with("rg2")) heading.replace(0, 3, "Rg²");
    if (heading.starts_with("end to end2")) heading.replace(0, 11, "end-to-end R²");
    html += "<th>" + html_text(heading) + "</th>";
  }
  html += "</tr></thead><tbody>";
  for (std::size_t row = 0; row < table.rows(); ++row) {
    html += "<tr>";
    for (const Table::Column& column : table.columns) html += "<td>" + html_text(Table::cell(column, row)) + "</td>";
    html += "</tr>";
  }
  return html + "</tbody></table></div>";
}

std::string html_figures(const std::vector<std::pair<std::string, std::string>>& figures) {
  std::string html = "<dl class='figures'>";
  for (const auto& [name, value] : figures)
    html += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", html_text(name), html_text(value));
  return html + "</dl>";
}

}  // namespace cetane::app
