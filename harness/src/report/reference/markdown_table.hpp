#pragma once

#include "text/shape.hpp"

#include <functional>
#include <string>
#include <vector>

namespace tapline::harness {

using TableRow = std::vector<std::string>;

/// A table whose cells are Markdown already. It ends with a line break.
std::string markdown_table(const TableRow& headings, const std::vector<TableRow>& rows);

/// A table of each thing's name and help, as in `help_table("kind", kinds(), &Kind::name, &Kind::help)`.
template <typename Things, typename Name, typename Help>
std::string help_table(std::string heading, const Things& things, Name name, Help help) {
    std::vector<TableRow> rows;
    for (const auto& thing : things) {
        rows.push_back(
            {"`" + std::string{std::invoke(name, thing)} + "`", std::string{std::invoke(help, thing)}});
    }
    return markdown_table({std::move(heading), "meaning"}, rows);
}

/// Every key inside a shape, once each, with a nested one named as `outer.inner` or `outer[].inner`. The keys
/// named in `listed_elsewhere` are there, but those inside them are not.
std::vector<Key> keys_inside(const Shape& shape, const std::vector<std::string>& listed_elsewhere = {});

/// A key's name, its help, what it takes and its default.
TableRow key_row(const Key& key);
std::string key_table(const std::vector<Key>& keys);

} // namespace tapline::harness
