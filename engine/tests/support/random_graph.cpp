#include "support/random_graph.hpp"

#include "support/example_settings.hpp"

#include <tapline/graph/processing_tap.hpp>

#include <sndfile.h>

#include <random>

namespace tapline::test {
namespace {

using Recipe = std::pair<const char*, Settings>;

class RandomGraph {
public:
    RandomGraph(Engine& engine, unsigned seed, std::filesystem::path folder)
        : engine_(engine), bits_(seed), folder_(std::move(folder)) {}

    void build(std::size_t size, const std::string& featured_type) {
        const Format format{SampleRate{rate()}, static_cast<std::size_t>(pick({1, 2, 6}))};
        engine_.enable_manual_rendering(format, 4096);
        engine_.set_offline_length(1300);
        add_timeline(format.rate);
        feed(engine_, {random_signal(3000)}, SampleRate{rate()});
        nodes_.push_back(&engine_.input());
        while (nodes_.size() <= size) {
            switch (below(10)) {
            case 0:
            case 1:
            case 2: keep(make(source())); break;
            case 3: add_instrument(); break;
            case 4: add_loop(); break;
            default: add_effect(); break;
            }
        }
        add_from_description(builtin_units().describe(featured_type));
        for (int count = 0; count < 3; ++count) {
            join(*pick(nodes_), engine_.output(), format.rate);
        }
    }

private:
    int below(int bound) { return static_cast<int>(bits_() % static_cast<unsigned>(bound)); }
    double between(double low, double high) { return low + ((high - low) * below(1000) / 999); }
    int rate() { return pick({48000, 48000, 44100, 8000, 48001}); }
    std::string file(const char* name) const { return (folder_ / name).string(); }

    template <typename Item>
    Item pick(const std::vector<Item>& items) {
        return items[bits_() % items.size()];
    }

    int pick(std::initializer_list<int> items) { return pick(std::vector(items)); }
    std::string word(const std::vector<std::string>& words) { return pick(words); }

    std::string next_name() const { return std::to_string(engine_.nodes().size()); }
    Node& make(const Recipe& recipe) { return add(engine_, next_name(), recipe.first, recipe.second); }

    Recipe converter(std::int64_t to) {
        return {"converter",
                {{"sample_rate", to},
                 {"quality", word({"low", "low", "low", "medium"})},
                 {"prime", word({"pre", "normal", "none"})}}};
    }

    void add_timeline(SampleRate own_rate) {
        TempoMap tempo;
        tempo.set_tempo(0, 900);
        tempo.set_tempo(0.1, 1000);
        tempo.set_signature(0, {3, 64});
        auto timeline = std::make_shared<Timeline>(own_rate, tempo);
        for (SampleTime at{below(900)}; at < SampleTime{1300}; at += below(700)) {
            const SampleTime position{below(400)};
            switch (below(3)) {
            case 0: timeline->seek(at, position); break;
            case 1: timeline->set_moving(at, below(2) == 0); break;
            default: timeline->set_cycle(at, TimeRange{position, position + 1 + below(900)}); break;
            }
        }
        engine_.set_timeline(timeline);
    }

    void join(Node& from, const Bus& to, SampleRate wanted) {
        Node* last = &from;
        if (from.output_format().rate != wanted) {
            last = &make(converter(wanted.hz()));
            engine_.connect(from, *last);
        }
        if (std::ranges::count(engine_.connections_into(*to.node), Connection{*last, to}) == 0) {
            engine_.connect(*last, to);
            maybe_switch(*last, to);
        }
    }

    void maybe_switch(const Bus& from, const Bus& to) {
        if (below(4) == 0) {
            engine_.schedule_connection(from, to, SampleTime{below(500)}, false);
            engine_.schedule_connection(from, to, SampleTime{500 + below(500)}, true);
        }
    }

    Settings segment() {
        return {{"path", file("noise.flac")},
                {"offset", below(1000)},
                {"frames", 1 + below(500)},
                {"loop", below(2) == 0}};
    }

    Recipe source() {
        if (below(4) == 0) {
            Settings stretch = segment();
            if (below(2) == 0) {
                stretch.set("start", pick({0, 77}));
                return {"file", stretch};
            }
            stretch.set("at", below(900));
            stretch.set("mode", word({"queue", "interrupt", "interrupt_at_loop"}));
            if (below(3) == 0) {
                const Settings buffer{
                    {"path", stretch.text("path")}, {"trim_start", below(5)}, {"start", below(500)}};
                return {"queue", {{"buffers", std::vector{buffer}}}};
            }
            return {"player", {{"segments", std::vector{segment(), stretch}}}};
        }
        auto recipe = pick<Recipe>({{"sine", {{"frequency", between(20, 3900)}}},
                                    {"saw", {{"frequency", between(20, 3900)}}},
                                    {"square", {{"frequency", between(20, 3900)}}},
                                    {"sweep", {{"from", 50}, {"to", 3000}, {"length", 900}}},
                                    {"metronome", {{"length", 20}}},
                                    {"noise", {{"seed", below(100)}, {"color", word({"white", "pink"})}}},
                                    {"impulse", {{"at", below(60)}}},
                                    {"constant", {{"value", between(-1, 1)}}}});
        recipe.second.set("sample_rate", rate());
        recipe.second.set("channels", pick({1, 1, 2, 4}));
        recipe.second.set("start", pick({0, 0, 130}));
        if (below(2) == 0) {
            recipe.second.set("stop", 200 + below(600));
        }
        return recipe;
    }

    /// An effect that keeps its channels, and so can be in a loop or a processing tap.
    Recipe plain_effect() {
        return pick<Recipe>(
            {{"gain", {{"gain", between(-1, 1)}}},
             {"biquad",
              {{"mode", word({"lowpass", "highpass", "notch", "peaking"})},
               {"frequency", between(20, 3900)}}},
             {"delay", {{"time", 1 + below(400)}, {"report_latency", below(2) == 0}}},
             {"fir", {{"coefficients", std::vector{0.25, between(-1, 1), 0.25}}, {"latency", 1}}},
             {"convolver", {{"path", file("response.wav")}}},
             {"limiter", {{"ceiling", 0.3}, {"lookahead", below(90)}}},
             {"quantize", {{"bits", 8}, {"dither", word({"none", "triangular"})}}}});
    }

    Node& make_effect() {
        if (below(8) == 0) {
            const Recipe inner = plain_effect();
            return engine_.attach(
                next_name(),
                make_processing_tap(make_unit_processor(make_unit(inner.first, inner.second)), true));
        }
        if (below(2) == 0) {
            return make(plain_effect());
        }
        return make(pick<Recipe>({converter(rate()),
                                  converter(rate()),
                                  {"mixer",
                                   {{"compensate_latency", true},
                                    {"inputs", std::vector<Settings>{{{"pan", between(-1, 1)}}, {}}}}},
                                  {"normalize", {}},
                                  {"convolver", {{"path", file("response.wav")}, {"method", "fast"}}},
                                  {"codec", {{"codec", "ulaw"}}},
                                  {"recording_queue", {{"buffer_bytes", 1000}}},
                                  {"pan", {}},
                                  {"split", {}},
                                  {"merge", {}},
                                  {"channel_map", {{"map", std::vector{-1.0, 0.0}}}}}));
    }

    void add_effect() {
        Node& effect = make_effect();
        Node& first = *pick(nodes_);
        engine_.connect(first, effect);
        for (int more = below(3); more > 0; --more) {
            const std::size_t bus = bits_() % effect.input_buses().size();
            join(*pick(nodes_), {effect, bus}, first.output_format().rate);
        }
        keep(effect, !effect.unit().description().converts_rate);
    }

    void add_loop() {
        Node& from = *pick(nodes_);
        Node& effect = make(plain_effect());
        Node& delay = make({"delay", {{"time", pick({1, 40, 300})}}});
        Node& damper = make({"limiter", {{"ceiling", 0.5}, {"lookahead", 0}}});
        engine_.connect(from, below(2) == 0 ? effect : delay);
        engine_.connect(effect, delay);
        engine_.connect(delay, damper);
        engine_.connect(damper, effect);
        maybe_switch(damper, effect);
        for (Node* node : {&effect, &delay, &damper}) {
            keep(*node, node == &damper);
        }
    }

    void add_instrument() {
        Node& synth =
            make({"synth", {{"sample_rate", rate()}, {"attack", 30}, {"release", 99}, {"voices", 2}}});
        Node& transpose = make({"transpose", {{"semitones", 3}}});
        Node& tune = make({"midi_file", {{"path", file("tune.mid")}}});
        Node& notes = make({"notes",
                            {{"notes", std::vector<Settings>{{{"note", 60}, {"length", 1 + below(500)}},
                                                             {{"note", 70}, {"at", below(500)}}}}}});
        for (const auto& [from, to] :
             {std::pair{&notes, &transpose}, {&transpose, &synth}, {&tune, &synth}, {&notes, &synth}}) {
            engine_.connect(Bus::midi(*from), Bus::midi(*to));
            maybe_switch(Bus::midi(*from), Bus::midi(*to));
        }
        schedule_midi(synth.unit(), below(900), "91 50 7F");
        keep(synth);
    }

    /// Adds a unit of any type, and connects whichever inputs and outputs it has.
    void add_from_description(const UnitDescription& description) {
        const ExampleFiles files{.audio = file("response.wav"), .midi = file("tune.mid")};
        Node& node = add(engine_, next_name(), description.type, example_settings(description, files));
        if (!node.input_buses().empty()) {
            Node& from = *pick(nodes_);
            const SampleRate given = from.output_format().rate;
            const SampleRate wanted =
                description.converts_rate ? given : node.unit().own_rate().value_or(given);
            for (std::size_t bus = 0; bus < node.input_buses().size(); ++bus) {
                join(from, {node, bus}, wanted);
            }
        }
        if (description.midi_cables > 0) {
            engine_.connect(Bus::midi(make({"midi_file", {{"path", files.midi}}})), Bus::midi(node));
        }
        if (description.sends_midi) {
            Node& synth = make({"synth", {}});
            engine_.connect(Bus::midi(node), Bus::midi(synth));
            keep(synth);
        }
        keep(node, !description.converts_rate);
    }

    /// Schedules random events for a node, and offers its audio to the nodes that are added later.
    void keep(Node& node, bool may_bypass = true) {
        for (const Field& field : node.unit().parameters()) {
            for (int count = below(3); count > 0; --count) {
                double value = field.kind == FieldKind::frequency ? between(20, 3900) : between(0.1, 1);
                value = field.kind == FieldKind::choice ? below(3) : value;
                node.schedule(field.name, {.at = SampleTime{below(1200)},
                                           .value = number_for(field, value),
                                           .ramp = can_ramp(field) ? pick({0, 1, 333}) : 0});
            }
        }
        if (below(4) == 0) {
            node.schedule(SampleTime{below(1200)}, action::Reset{});
        }
        if (may_bypass && below(5) == 0) {
            node.schedule(SampleTime{below(600)}, action::Bypass{true});
            node.schedule(SampleTime{600 + below(600)}, action::Bypass{false});
        }
        if (!node.output_buses().empty()) {
            nodes_.push_back(&node);
        }
    }

    Engine& engine_;
    std::mt19937 bits_;
    std::filesystem::path folder_;
    std::vector<Node*> nodes_;
};

} // namespace

void build_random_graph(Engine& engine, unsigned seed, std::size_t size,
                        const std::filesystem::path& folder) {
    const std::vector<std::string> types = builtin_units().types();
    RandomGraph(engine, seed, folder).build(size, types[seed % types.size()]);
}

RandomGraphs::RandomGraphs() {
    SF_INFO info{.samplerate = 44100, .channels = 2, .format = SF_FORMAT_FLAC | SF_FORMAT_PCM_16};
    SNDFILE* out = sf_open(file.c_str(), SFM_WRITE, &info);
    sf_writef_float(out, random_signal(60000).data(), 30000);
    sf_close(out);
    write_wav(folder / "response.wav", {random_signal(700)});
    write_bytes(
        folder / "tune.mid",
        midi_file_bytes(0, 96, {"00 90 3C 7F 01 B0 40 7F 01 80 3C 00 01 90 40 50 02 E0 00 50 01 FF 2F 00"}));
}

Everything::Everything(Engine& engine, std::size_t tap_every) {
    for (Node* node : engine.nodes()) {
        events.emplace_back(node->unit());
        if (!node->output_buses().empty() && (node == &engine.output() || events.size() % tap_every == 0)) {
            node->install_tap(0, {.buffer_size = 100}, taps.emplace_back().callback());
        }
    }
}

void Everything::finish(Engine& engine) {
    engine.stop();
    for (Node* node : engine.nodes()) {
        node->remove_tap(0);
    }
    std::ranges::for_each(events, &Heard::stop);
}

bool Everything::operator==(const Everything& other) const {
    const auto same = [](const Captured& a, const Captured& b) {
        return same_bits(a.audio, b.audio) && a.times == b.times;
    };
    return std::ranges::equal(taps, other.taps, same) &&
           std::ranges::equal(events, other.events, {}, &Heard::lines, &Heard::lines);
}

} // namespace tapline::test
