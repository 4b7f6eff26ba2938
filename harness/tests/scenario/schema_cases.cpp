#include "scenario/schema_cases.hpp"

#include "scenario/read/sections.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace tapline::test {
namespace {

using harness::Key;
using harness::Shape;

bool is_within(const Range& range, double value) {
    return range.open ? range.minimum < value && value < range.maximum
                      : range.minimum <= value && value <= range.maximum;
}

/// The range of bare numbers, also for the kinds that imply one. None for a kind that is no number.
std::optional<Range> numeric_range(const Field& field) {
    switch (field.kind) {
    case FieldKind::rate: return Range{SampleRate::lowest, SampleRate::highest};
    case FieldKind::note: return Range{0, 127};
    case FieldKind::time: return Range{std::max(field.range.minimum, 0.0), field.range.maximum};
    case FieldKind::number:
    case FieldKind::integer:
    case FieldKind::level:
    case FieldKind::frequency: return field.range;
    default: return std::nullopt;
    }
}

double number_within(const Range& range) {
    if (is_within(range, 1)) {
        return 1;
    }
    const double near_an_end = std::isfinite(range.minimum) ? range.minimum + 1 : range.maximum - 1;
    return is_within(range, near_an_end) ? near_an_end : (range.minimum + range.maximum) / 2;
}

Json as_number(double value) {
    return value == std::floor(value) ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

Json sample_of(const Shape& shape);

Json sample_of(const Shape::Scalar& value) {
    if (!value.example.empty()) {
        return value.example;
    }
    if (const std::optional<Range> range = numeric_range(value.field)) {
        return as_number(number_within(*range));
    }
    switch (value.field.kind) {
    case FieldKind::boolean: return true;
    case FieldKind::choice: return value.field.choices.front();
    case FieldKind::texts: return Json::array({"a"});
    case FieldKind::named_values: return {{"a", 1}};
    default: return "a";
    }
}

Json sample_of(const Shape::List& list) {
    return Json::array({sample_of(*list.item)});
}

/// The required keys, and one more if the map may not be empty or has only free names.
Json sample_of(const Shape::Map& map) {
    Json sample = Json::object();
    for (const Key& key : map.keys) {
        if (key.required) {
            sample[key.name] = sample_of(key.shape);
        }
    }
    if (map.keys.empty()) {
        sample["a"] = sample_of(*map.others);
    } else if (sample.empty() && !map.may_be_empty) {
        sample[map.keys.front().name] = sample_of(map.keys.front().shape);
    }
    return sample;
}

Json sample_of(const Shape::OneOf& several) {
    return sample_of(several.choices.front());
}

Json sample_of(const Shape::Node& /*node*/) {
    return {{"type", "noise"}};
}

Json sample_of(const Shape& shape) {
    return std::visit([](const auto& form) { return sample_of(form); }, shape.form);
}

std::string in_capitals(std::string text) {
    std::ranges::transform(text, text.begin(), [](char letter) {
        return letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
    });
    return text;
}

/// Values of every JSON type, and text in the right and the wrong units, for whichever kind of scalar.
std::vector<Json> spellings_for(const Field& field) {
    std::vector<Json> values{true,  false,         "yes",  "OFF",     "",    0.5,       -1,
                             "a.b", "a -> b -> c", "a ->", ".a -> b", "4/5", "64 / 64", "65/4"};
    for (const std::string& choice : field.choices) {
        values.insert(values.end(), {Json(choice), Json(in_capitals(choice)), Json(choice + "x")});
    }
    for (const auto& [label, value] : field.labels) {
        values.emplace_back(in_capitals(label));
    }
    const std::optional<Range> range = numeric_range(field);
    if (!range) {
        return values;
    }
    // A schema cannot know the range of text, so each spelling is of a number within it.
    const double number = number_within(*range);
    for (const char* form :
         {"{}", "+{}", " {} ", "0{}", "{}e0", "{},0", "{}furlongs", "{}frames", "{} Frame", "{}s", "{}Hz",
          "{}\u00A0hz", "{}e-3kHz", "{}e-3k", "{}e3ms", "{}e6us", "{}e6\u00B5s", "{}beats", "{} Beat"}) {
        values.emplace_back(fmt::format(fmt::runtime(form), number));
    }
    values.emplace_back(fmt::format("{} {}", number, in_capitals(field.unit)));
    const std::vector<std::pair<const char*, double>> fixed{{"0x1", 1},
                                                            {"0o1", 1},
                                                            {"1.", 1},
                                                            {"-0s", 0},
                                                            {"-1s", 1},
                                                            {"-6dB", 0.5},
                                                            {"\u22126 dBFS", 0.5},
                                                            {"-inf dB", 0},
                                                            {"-INFdB", 0},
                                                            {"C4", 60},
                                                            {"f#-1", 6},
                                                            {"Bb3", 58},
                                                            {"H4", 60}};
    for (const auto& [text, meaning] : fixed) {
        if (is_within(*range, meaning)) {
            values.emplace_back(text);
        }
    }
    return values;
}

class CaseMaker {
public:
    explicit CaseMaker(const Registry& registry) : registry_(registry) {
        const auto with_graph_or_program = [](Json whole) {
            if (whole.contains("program")) {
                whole.erase("nodes");
                whole.erase("connect");
            }
            return whole;
        };
        walk_inside(harness::scenario_shape(), {"", with_graph_or_program});
    }

    SchemaCases made;

private:
    using Claim = SchemaCase::Claim;

    struct Spot {
        std::string path;
        /// Makes a scenario that has the value at this place, and is otherwise sound.
        std::function<Json(Json)> with;
    };

    void add(const Spot& spot, const Json& sound, Json value, Claim claim = Claim::none) {
        made.cases.push_back({spot.path, spot.with(std::move(value)), spot.with(sound), claim});
    }

    void walk(const Shape& shape, const Spot& spot) {
        made.paths.insert(spot.path);
        const Json sound = sample_of(shape);
        for (const Json& wrong_type : {Json(), Json(true), Json("zzz"), Json::array({Json::array({"a"})})}) {
            add(spot, sound, wrong_type);
        }
        const auto* value = std::get_if<Shape::Scalar>(&shape.form);
        if (value == nullptr || is_first_of_its_sort("other types", *value)) {
            for (const char* other :
                 {"1", "[]", R"(["a"])", R"([""])", "[null]", "{}", R"({"zzz": 1})", R"({"zzz": []})"}) {
                add(spot, sound, Json::parse(other));
            }
        }
        walk_inside(shape, spot);
    }

    void walk_inside(const Shape& shape, const Spot& spot) {
        std::visit([&](const auto& form) { this->walk_form(form, spot); }, shape.form);
    }

    /// Scalars of one sort are read by the same code, so only the first of them gets the long lists of
    /// values.
    bool is_first_of_its_sort(std::string_view list, const Shape::Scalar& value) {
        const Field& field = value.field;
        const Json sort{
            list,
            field.kind,
            field.unit,
            field.choices,
            field.labels,
            value.pattern,
            field.kind == FieldKind::level ? Json::array({field.range.minimum, field.range.maximum}) : Json(),
            value.has_own_range_error};
        return sorts_.insert(sort.dump()).second;
    }

    void walk_form(const Shape::Scalar& value, const Spot& spot) {
        const Json sound = sample_of(value);
        add(spot, sound, sound, Claim::sound);
        if (sound.is_primitive()) {
            add(spot, sound, "${v}", Claim::sound);
            made.cases.back().document["matrix"]["v"] = sound;
        }
        if (is_first_of_its_sort("spellings", value)) {
            // A pattern narrows the spellings of a kind, and what is left is told apart by its value.
            for (Json& spelling :
                 spellings_for(value.pattern.empty() ? value.field : Field{.kind = FieldKind::text})) {
                add(spot, sound, std::move(spelling));
            }
        }
        const std::optional<Range> range = numeric_range(value.field);
        if (!range || !value.pattern.empty()) {
            return;
        }
        const bool is_real = value.field.kind == FieldKind::number || value.field.kind == FieldKind::level ||
                             value.field.kind == FieldKind::frequency;
        const double step = is_real ? 0.001 : 1;
        for (const auto& [limit, outward] : {std::pair{range->minimum, -step}, {range->maximum, step}}) {
            if (std::isfinite(limit)) {
                add(spot, sound, as_number(range->open ? limit - outward : limit),
                    value.has_own_range_error ? Claim::at_a_late_limit : Claim::sound);
                add(spot, sound, as_number(range->open ? limit : limit + outward));
            }
        }
    }

    void walk_form(const Shape::List& list, const Spot& spot) {
        walk(*list.item,
             {spot.path + "[]", [&](Json item) { return spot.with(Json::array({std::move(item)})); }});
    }

    void walk_form(const Shape::Map& map, const Spot& spot) {
        const Json sound = sample_of(map);
        const auto with_entry = [&](const std::string& name, Json value) {
            Json changed = sound;
            changed[name] = std::move(value);
            return changed;
        };
        const auto walk_entry = [&](const std::string& name, const Shape& shape) {
            walk(shape, {spot.path + "/" + name,
                         [&](Json value) { return spot.with(with_entry(name, std::move(value))); }});
        };
        for (const Key& key : map.keys) {
            const Spot here{spot.path + "/" + key.name, spot.with};
            if (key.help.empty()) {
                made.keys_without_help.push_back(here.path);
            }
            walk_entry(key.name, key.shape);
            add(here, sound, with_entry(key.name + "x", sample_of(key.shape)));
            // Without its version, a file is a part for others to include, which the schema must take.
            if (key.required && here.path != "/tapline") {
                Json lacking = sound;
                lacking.erase(key.name);
                add(here, sound, std::move(lacking));
            }
        }
        if (map.others) {
            walk_entry("a", *map.others);
        }
    }

    void walk_form(const Shape::OneOf& several, const Spot& spot) {
        for (const Shape& choice : several.choices) {
            walk_inside(choice, spot);
        }
    }

    /// Every type is walked where a node first appears, and one type wherever else.
    void walk_form(const Shape::Node& /*node*/, const Spot& spot) {
        for (const std::string& type :
             std::exchange(has_walked_types_, true) ? std::vector<std::string>{"sine"} : registry_.types()) {
            walk_inside(harness::node_shape(registry_.describe(type)), {spot.path + ":" + type, spot.with});
        }
    }

    const Registry& registry_;
    std::set<std::string> sorts_;
    bool has_walked_types_ = false;
};

} // namespace

SchemaCases make_schema_cases(const Registry& registry) {
    return CaseMaker(registry).made;
}

} // namespace tapline::test
