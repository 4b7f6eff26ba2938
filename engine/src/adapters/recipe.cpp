#include "adapters/adapted_unit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace tapline::adapting {
namespace {

bool is_converter(const Recipe& recipe) {
    return recipe.kind == Kind::pushed_converter || recipe.kind == Kind::pulling_converter;
}

bool is_pushed(const Recipe& recipe) {
    return recipe.kind == Kind::pushed_converter || recipe.kind == Kind::stretcher;
}

/// Adds the buses, the flags and the fields that follow from the recipe's other parts.
void complete_description(Recipe& recipe) {
    UnitDescription& description = recipe.description;
    if (recipe.channels) {
        const auto [in, out] = *recipe.channels;
        description.inputs.resize(in == 0 ? 0 : description.inputs.size());
        for (BusDescription& bus : description.inputs) {
            bus.channel_counts = bus.channel_counts.empty() ? std::vector{in} : bus.channel_counts;
        }
        description.outputs.front().channel_counts = {out};
    }
    description.midi_cables = recipe.midi ? 1 : 0;
    description.offline = recipe.kind == Kind::stretcher;
    description.converts_rate = is_converter(recipe);
    description.rings_on = !recipe.tail && !description.offline;
    description.has_fixed_latency = !recipe.latency;
    if (is_converter(recipe) && std::ranges::count(description.fields, "sample_rate", &Field::name) == 0) {
        description.fields.push_back({.name = "sample_rate",
                                      .kind = FieldKind::rate,
                                      .help = "The output's rate",
                                      .fallback = "44100"});
    }
    if (recipe.restore) {
        description.fields.push_back(
            {.name = "state", .kind = FieldKind::path, .help = "A file with a state to start from"});
    }
}

/// What keeps the parts of a completed recipe from fitting together, or empty.
std::string_view flaw_in_sound(const Recipe& recipe) {
    const bool is_effect = recipe.kind == Kind::effect;
    const std::size_t inputs = recipe.description.inputs.size();
    const auto [in, out] = recipe.channels.value_or(std::pair<std::size_t, std::size_t>{1, 1});
    const BlockFunction& process = recipe.process;
    const std::initializer_list<std::pair<bool, std::string_view>> flaws{
        {!process.call, "makes no sound; call `process`, `resample`, `resample_by_pull` or `stretch`"},
        {!recipe.make, "cannot make its object; call `create`"},
        {out < 1 || std::max(in, out) > max_channels, "needs 1 to 64 channels out, and up to 64 in"},
        {!is_effect && (process.is_blind || process.is_per_channel),
         "converts or stretches, so its function must take a `Planar` or an `Interleaved` block"},
        {is_pushed(recipe) && (!process.counts_frames || (recipe.flush.call && !recipe.flush.counts_frames)),
         "does not say how many frames it makes; return that, or a `Progress`"},
        {!is_effect && inputs != 1, "converts or stretches, so it must have one input"},
        {process.is_blind && !recipe.channels,
         "is given bare pointers; call `channels` to say how many it takes"},
        {(process.is_blind || process.is_per_channel) && inputs > 1,
         "has several inputs, so its function must take a `Planar` or an `Interleaved` block"},
        {process.is_per_channel && in != 0 && in != out,
         "works a sample at a time, so it must have as many channels out as in"},
        {!is_effect && recipe.frame_size, "has a `frame_size`, which goes only with `process`"},
        {!is_converter(recipe) && recipe.priming, "has a `priming`, which only a rate converter can have"},
        {!is_pushed(recipe) && (recipe.end_input || recipe.flush.call),
         "has a `flush`, which goes only with `resample` and `stretch`"}};
    const auto* found = std::ranges::find(flaws, true, &std::pair<bool, std::string_view>::first);
    return found == flaws.end() ? std::string_view{} : found->second;
}

std::string flaw_in_fields(const std::vector<Field>& fields) {
    std::set<std::string> names;
    for (const Field& field : fields) {
        if (field.name == "type" || field.name == "bypass" || field.name == "isolate") {
            return fmt::format("has a field '{}', which every node has already; rename it", field.name);
        }
        if (!names.insert(field.name).second) {
            return fmt::format("has two fields called '{}'; rename one", field.name);
        }
        try {
            if (field.automatable || !field.fallback.empty()) {
                checked_value(field, field.fallback);
            }
        } catch (const Error& error) {
            return fmt::format("has no usable default for '{}': {}", field.name, error.what());
        }
    }
    return {};
}

std::unique_ptr<Unit> make_adapted(const SharedRecipe& recipe, const Settings& settings) {
    switch (recipe->kind) {
    case Kind::pushed_converter: return make_pushed_converter(recipe, settings);
    case Kind::pulling_converter: return make_pulling_converter(recipe, settings);
    case Kind::stretcher: return make_stretcher(recipe, settings);
    case Kind::effect: break;
    }
    return make_effect(recipe, settings);
}

} // namespace

void Recipe::add_to(Registry& registry) const {
    const auto whole = std::make_shared<Recipe>(*this);
    complete_description(*whole);
    for (const std::string& flaw :
         {std::string{flaw_in_sound(*whole)}, flaw_in_fields(whole->description.fields)}) {
        if (!flaw.empty()) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("the adapter of '{}' {}", description.type, flaw));
        }
    }
    registry.add(whole->description,
                 [whole](const Settings& settings) { return make_adapted(whole, settings); });
}

} // namespace tapline::adapting
