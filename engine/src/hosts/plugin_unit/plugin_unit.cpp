#include "hosts/plugin_unit/plugin_unit.hpp"

#include "hosts/plugin_unit/stresses.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace tapline {
namespace {

/// The formats name their kinds loosely or not at all, so a plugin's ports decide.
FourCC component_type_of(const PluginInfo& info) {
    const bool takes_midi = info.midi_cables > 0;
    if (!info.inputs.empty()) {
        return takes_midi ? component_type::music_effect : component_type::effect;
    }
    if (info.outputs.empty() && (takes_midi || info.sends_midi)) {
        return component_type::midi_processor;
    }
    return takes_midi ? component_type::music_device : component_type::generator;
}

UnitDescription describe_plugin(const PluginFormat& format, const PluginInfo& info, const Meters& meters) {
    UnitDescription description{.type = std::string{format.name},
                                .help = info.identity.manufacturer.empty() ? info.identity.name
                                                                           : info.identity.full_name(),
                                .identity = info.identity,
                                .inputs = info.inputs,
                                .outputs = info.outputs,
                                .midi_cables = std::min(info.midi_cables, max_midi_cables),
                                .sends_midi = info.sends_midi,
                                .follows_transport = true,
                                .rings_on = true};
    description.identity.component.type = component_type_of(info);
    // Only a node with an output is rendered, so a plugin without one gets a silent output.
    if (!info.has_output()) {
        description.outputs.emplace_back("out", std::vector<std::size_t>{1});
    }
    for (const Meters::Meter& meter : meters.all) {
        description.outputs.emplace_back(meter.name, std::vector<std::size_t>{1});
    }
    return description;
}

PluginFacts facts_of(const PluginInfo& info) {
    PluginFacts facts{.stresses = stresses_allowed_by(info),
                      .has_open_tail = info.has_open_tail,
                      .delays_on_purpose = info.delays_on_purpose,
                      .has_output = info.has_output(),
                      .is_renewed_by_reset = info.is_renewed_by_reset};
    std::ranges::transform(info.parameters, std::back_inserter(facts.parameters), &PluginParameter::traits);
    std::ranges::transform(info.output_parameters, std::back_inserter(facts.output_parameters), field_of);
    return facts;
}

} // namespace

PluginUnit::PluginUnit(const PluginFormat& format, std::unique_ptr<PluginSource> source, Meters meters,
                       const Settings& settings)
    : Unit(describe_plugin(format, source->info(), meters)),
      HostedPlugin(static_cast<const HostedUnit&>(*this)),
      source_(std::move(source)),
      plugin_(source_->make_blank()),
      facts_(facts_of(source_->info())),
      stress_(settings.choice<Stress>("stress", stress_names())),
      has_empty_blocks_(settings.boolean("empty_blocks") && format.allows_empty_blocks),
      is_offline_(settings.boolean("offline")),
      stated_channels_(read_stated_channels(
          source_->info(), settings.has("channels") ? settings.named_values("channels") : NamedValues{})),
      meters_(std::move(meters)) {
    if (std::ranges::count(facts_.stresses, stress_) == 0) {
        throw Error(ErrorCode::unsupported,
                    fmt::format("the plugin or its format does not allow '{}'; remove 'stress'",
                                settings.text("stress")),
                    "stress");
    }
    // A prime number of bytes splits the fields of any layout.
    plugin_->most_stream_bytes = stress_ == Stress::short_streams ? 7 : SIZE_MAX;
    add_parameters();
    add_presets();
    take_settings(format, settings);
}

void PluginUnit::add_parameters() {
    std::multiset<std::string> names;
    for (const PluginParameter& parameter : source_->info().parameters) {
        names.insert(parameter.name);
    }
    for (const PluginParameter& parameter : source_->info().parameters) {
        Field field = field_of(parameter);
        if (field.name.empty() || names.count(field.name) > 1) {
            std::swap(field.name, field.alias);
        }
        const double start = nearest_value(field, 0);
        add_parameter(std::move(field), start);
    }
}

void PluginUnit::add_presets() {
    for (const auto& [name, values] : source_->info().presets) {
        Preset preset{.name = name};
        for (const auto& [index, value] : values) {
            const Field& field = parameters()[index];
            preset.values.emplace_back(field.name, fmt::to_string(nearest_value(field, value)));
        }
        add_preset(std::move(preset));
    }
}

void PluginUnit::take_settings(const PluginFormat& format, const Settings& settings) {
    if (settings.has("preset") && !takes_preset_files(format)) {
        blame_field_for("preset", [&] { source_->use_preset(preset_index(settings.text("preset"))); });
    }
    source_->load(*plugin_);
    std::map<ParameterId, double> stated;
    for (const auto& given : settings.has("params") ? settings.named_values("params") : NamedValues{}) {
        blame_field_for("params." + given.first, [&] {
            const ParameterId id = parameter_id(given.first);
            if (!stated.emplace(id, convert(id, given.second)).second) {
                throw Error(ErrorCode::duplicate_name,
                            fmt::format("'{}' is also set under its other name; keep one", given.first));
            }
            source_->add_value(index_of(id), stated[id]);
        });
    }
    source_->set_values(*plugin_);
    restore_damaged_states(*plugin_, stress_);
    for (std::uint32_t index = 0;
         const double value : sender_.adopt(*plugin_, parameters(), facts_.parameters)) {
        const ParameterId id{index++};
        set_value(id, stated.contains(id) ? stated[id] : value);
    }
}

FrameCount PluginUnit::tail() const {
    return std::llround(std::ceil(latencies.initial())) + (tail_ < Plugin::endless ? tail_ : 0);
}

Extent PluginUnit::extent() const {
    return tail_ < Plugin::endless ? Unit::extent() : Extent{.end = SampleTime::never()};
}

std::size_t PluginUnit::index_of(ParameterId id) const {
    // This throws for an id that the unit lacks.
    std::ignore = value(id);
    return static_cast<std::size_t>(id);
}

ParameterText PluginUnit::text_for(ParameterId id) {
    const std::size_t index = index_of(id);
    return {*plugin_, index, parameters()[index], facts_.parameters[index]};
}

std::optional<std::string> PluginUnit::text_of(ParameterId id, double value) {
    return plugin_->text_of(index_of(id), value);
}

std::optional<double> PluginUnit::value_of(ParameterId id, const std::string& text) {
    return plugin_->value_of(index_of(id), text);
}

std::vector<double> PluginUnit::reported_values() {
    std::vector<double> values(parameters().size());
    for (std::size_t index = 0; index < values.size(); ++index) {
        values[index] = plugin_->value(index);
    }
    return values;
}

std::vector<BusLayout> PluginUnit::supported_layouts() {
    return find_supported_layouts(*source_->make(), source_->info());
}

std::vector<double> PluginUnit::initial_values() const {
    std::vector<double> values(parameters().size());
    for (std::uint32_t index = 0; index < values.size(); ++index) {
        values[index] = initial_value(ParameterId{index});
    }
    return values;
}

void PluginUnit::on_configure(BusFormats& formats) {
    Circumstances now{.rate = rate(), .values = initial_values(), .wish = {.stated = stated_channels_}};
    for (std::size_t bus = 0; bus < formats.inputs.size(); ++bus) {
        const bool is_fed =
            input_buses()[bus].enabled && (bus >= connected_inputs.size() || connected_inputs[bus]);
        now.wish.arriving.push_back(is_fed ? formats.inputs[bus].channels : 0);
    }
    if (now != probed_) {
        probed_.reset();
        probe(now);
        probed_ = std::move(now);
    }
    for (const auto& [chosen, buses] :
         {std::pair{&layout_.inputs, &formats.inputs}, {&layout_.outputs, &formats.outputs}}) {
        for (std::size_t bus = 0; bus < chosen->size(); ++bus) {
            // A bus that has the channels of what arrives keeps its speakers too.
            const bool is_as_given =
                !formats.inputs.empty() && formats.inputs.front().channels == (*chosen)[bus].channels;
            if ((*buses)[bus].channels != (*chosen)[bus].channels) {
                (*buses)[bus] = is_as_given && buses == &formats.outputs
                                    ? formats.inputs.front()
                                    : Format{rate(), (*chosen)[bus].channels};
            }
        }
    }
}

/// Some plugins state their latency only once they have run, so another instance is run to find it.
void PluginUnit::probe(const Circumstances& circumstances) {
    const FrameCount frames = plugin_warm_up_frames.count() / 2;
    const std::unique_ptr<Plugin> other = source_->make();
    sender_.start_other(*other, circumstances.values);
    layout_ = negotiate_layout(*other, source_->info(), circumstances.wish);
    ActivePlugin active(
        *other, source_->threads(),
        {.layout = layout_, .ports = {.rate = rate(), .max_frames = frames, .is_offline = is_offline_}});
    const BlockBuffer silence(layout_, frames, 0, 0);
    for (SampleTime time; time < SampleTime{plugin_warm_up_frames}; time += frames) {
        active.process({.frames = frames,
                        .time = time,
                        .transport = {.position = time},
                        .music = timeline().tempo().at(time, rate()),
                        .tempo = &timeline().tempo()},
                       silence.audio());
    }
    const double latency = other->latency();
    if (!is_sound_latency(latency)) {
        throw Error(ErrorCode::unit_failed,
                    fmt::format("the plugin declares a latency of {} frames", latency));
    }
    latencies.start_at(latency + static_cast<double>(added_latency().count()));
    tail_ = other->tail();
}

void PluginUnit::on_prepare(const RenderSetup& setup) {
    const std::size_t midi_bytes = description().midi_cables > 0 ? setup.midi_input_bytes + 16'384 : 0;
    const std::size_t count = parameters().size();
    midi_ = MidiBuffer(midi_bytes);
    latencies.reserve(setup.max_frames);
    if (stress_ == Stress::events_in_blocks) {
        whole_block_ = std::make_unique<BlockBuffer>(layout_, stressed_block_frames, count, midi_bytes);
    }
    sender_.start(*plugin_, initial_values());
    active_ = std::make_unique<ActivePlugin>(
        *plugin_, source_->threads(),
        ActivePlugin::Options{
            .layout = layout_,
            .ports = {.rate = rate(),
                      .max_frames = whole_block_ ? stressed_block_frames : setup.max_frames,
                      .midi_bytes = midi_bytes,
                      .most_changes = whole_block_ ? BlockBuffer::most_changes(count) : count,
                      .is_offline = is_offline_},
            .stress = stress_,
            .has_empty_blocks = has_empty_blocks_,
            .sent_midi_bytes = midi_output_bytes(setup.midi_input_bytes)});
}

void PluginUnit::on_release() noexcept {
    active_.reset();
    whole_block_.reset();
    latencies.rewind();
}

void PluginUnit::on_restore(const std::string& data) {
    if (!data.empty()) {
        plugin_->restore(data);
        source_->threads().settle();
        source_->replace_state(data);
        sender_.adopt(*plugin_, parameters(), facts_.parameters);
        probed_.reset();
    }
}

std::unique_ptr<Unit> make_plugin_unit(const PluginFormat& format, const Settings& settings) {
    auto source = std::make_unique<PluginSource>(format, settings);
    Meters meters(source->info(), settings);
    return std::make_unique<PluginUnit>(format, std::move(source), std::move(meters), settings);
}

} // namespace tapline
