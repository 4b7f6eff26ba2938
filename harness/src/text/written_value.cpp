#include "text/written_value.hpp"

#include "hosts/written_form.hpp"
#include "text/section_reader.hpp"

#include <fmt/format.h>

namespace tapline::harness {

const Shape& written_value_shape() {
    static const Shape shape = one_of({scalar(FieldKind::text),
                                       map_of({{.name = key_of(WrittenForm::text),
                                                .help = "The value as the plugin displays it",
                                                .shape = scalar(FieldKind::text),
                                                .required = true}}),
                                       map_of({{.name = key_of(WrittenForm::normalized),
                                                .help = "The value as a fraction of the parameter's range",
                                                .shape = scalar(FieldKind::number, {0, 1}),
                                                .required = true}})});
    return shape;
}

bool takes_written_values(const Field& field) {
    return field.kind == FieldKind::named_values && field.choices == written_form_keys();
}

std::optional<std::string> read_written_value(const YamlNode& node, const std::string& name,
                                              Diagnostics& diagnostics) {
    if (!node.is(YamlNode::Kind::map)) {
        return read_scalar(node, name, written_value_shape(), diagnostics) ? std::optional{node.text}
                                                                           : std::nullopt;
    }
    for (const WrittenForm form : {WrittenForm::text, WrittenForm::normalized}) {
        const auto index = static_cast<std::size_t>(form);
        const Key& key =
            std::get<Shape::OneOf>(written_value_shape().form).choices[index + 1].as_map().keys.front();
        if (const YamlNode* content = node.find(key.name); content != nullptr && node.entries() == 1) {
            return read_scalar(*content, key.name, key.shape, diagnostics)
                       ? std::optional{wrap(form, content->text)}
                       : std::nullopt;
        }
    }
    diagnostics.error(node.place, fmt::format("'{}' cannot be this map; write a value, or for a plugin "
                                              "`{{text: ...}}` or `{{normalized: ...}}`",
                                              name));
    return std::nullopt;
}

} // namespace tapline::harness
