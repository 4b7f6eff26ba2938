#include "scenario/read/sections.hpp"

namespace tapline::harness {

const std::vector<Section>& all_sections() {
#define TAPLINE_DESCRIBE_SECTION(describe) describe(),
    static const std::vector<Section> sections{TAPLINE_SECTIONS(TAPLINE_DESCRIBE_SECTION)};
#undef TAPLINE_DESCRIBE_SECTION
    return sections;
}

const Shape& scenario_shape() {
    static const Shape shape = [] {
        std::vector<Key> keys;
        for (const Section& section : all_sections()) {
            keys.push_back({.name = section.name,
                            .help = section.help,
                            .shape = section.shape(),
                            .required = section.required,
                            .fallback = section.fallback,
                            .takes = section.takes});
        }
        return map_of(std::move(keys));
    }();
    return shape;
}

} // namespace tapline::harness
