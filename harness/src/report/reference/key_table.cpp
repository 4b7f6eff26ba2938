#include "report/reference/key_table.hpp"

#include "report/reference/key_wording.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

void collect_keys(const Shape& shape, const std::string& path,
                  const std::vector<std::string>& listed_elsewhere, std::vector<Key>& found) {
    if (const auto* list = std::get_if<Shape::List>(&shape.form)) {
        collect_keys(*list->item, path.empty() ? path : path + "[]", listed_elsewhere, found);
    } else if (const auto* several = std::get_if<Shape::OneOf>(&shape.form)) {
        for (const Shape& choice : several->choices) {
            collect_keys(choice, path, listed_elsewhere, found);
        }
    } else if (const auto* map = std::get_if<Shape::Map>(&shape.form)) {
        for (Key key : map->keys) {
            key.name = path.empty() ? key.name : path + "." + key.name;
            if (std::ranges::count(found, key.name, &Key::name) == 0) {
                found.push_back(key);
            }
            if (std::ranges::count(listed_elsewhere, key.name) == 0) {
                collect_keys(key.shape, key.name, listed_elsewhere, found);
            }
        }
        if (map->others) {
            collect_keys(*map->others, path.empty() ? path : path + ".NAME", listed_elsewhere, found);
        }
    }
}

} // namespace

std::vector<Key> keys_inside(const Shape& shape, const std::vector<std::string>& listed_elsewhere) {
    std::vector<Key> found;
    collect_keys(shape, "", listed_elsewhere, found);
    return found;
}

TableRow key_row(const Key& key) {
    const std::string fallback = key.fallback.empty() ? "" : "`" + key.fallback + "`";
    return {"`" + key.name + "`", key.help, what_it_takes(key), key.required ? "required" : fallback};
}

std::string key_table(const std::vector<Key>& keys) {
    std::vector<TableRow> rows(keys.size());
    std::ranges::transform(keys, rows.begin(), key_row);
    return markdown_table({"key", "meaning", "takes", "default"}, rows);
}

} // namespace tapline::harness
