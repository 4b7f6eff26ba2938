// The keys that say how to take the file: its version, its parts and its cases. `ScenarioText` reads all but
// the version before any section is read, since they decide what the text is.

#include "scenario/read/sections.hpp"
#include "text/format_version.hpp"

namespace tapline::harness {
namespace {

const Shape& version_shape() {
    static const Shape shape = format_version_key().shape;
    return shape;
}

void read_version(const YamlNode& node, ScenarioReading& reading) {
    reading.is_abandoned = is_newer_format(&node, reading.diagnostics);
}

const Shape& include_shape() {
    static const Shape shape = one_of({scalar(FieldKind::path), list_of(scalar(FieldKind::path))});
    return shape;
}

const Shape& matrix_shape() {
    static const Shape shape =
        named(one_of({scalar(FieldKind::text), not_empty(list_of(scalar(FieldKind::text)))}));
    return shape;
}

const Shape& tags_shape() {
    static const Shape shape = one_of({scalar(FieldKind::text), list_of(scalar(FieldKind::text))});
    return shape;
}

} // namespace

Section version_section() {
    const Key key = format_version_key();
    return {.name = key.name,
            .help = key.help,
            .required = key.required,
            .takes = key.takes,
            .shape = version_shape,
            .read = read_version};
}

Section include_section() {
    return {.name = "include",
            .help = "Other files to merge into this scenario. This file's own settings take precedence",
            .shape = include_shape};
}

Section matrix_section() {
    return {.name = "matrix",
            .help = "Lists values for one or more names. The scenario runs once for each combination of "
                    "values, called a case, with each `${name}` replaced by its value",
            .shape = matrix_shape};
}

Section tags_section() {
    return {.name = "tags",
            .help = "Labels by which `--tag` and `--skip-tag` select scenarios",
            .shape = tags_shape};
}

} // namespace tapline::harness
