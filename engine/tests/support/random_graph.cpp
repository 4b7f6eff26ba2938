#include "support/random_graph.hpp"

#include <random>

namespace tapline::test {
namespace {

class RandomGraph {
public:
    RandomGraph(Engine& engine, unsigned seed, std::string file)
        : engine_(engine), bits_(seed), file_(std::move(file)) {}

    void build(std::size_t size) {
        const Format format{SampleRate{rate()}, static_cast<std::size_t>(pick({1, 2, 6}))};
        engine_.enable_manual_rendering(format, 4096);
        feed(engine_, {random_signal(3000)}, SampleRate{rate()});
        nodes_.push_back(&engine_.input());
        while (nodes_.size() <= size) {
            if (below(4) == 0) {
                add_source();
            } else {
                add_effect();
            }
        }
        for (int count = 0; count < 3; ++count) {
            join(*pick(nodes_), engine_.output(), format.rate);
        }
    }

private:
    int below(int bound) { return static_cast<int>(bits_() % static_cast<unsigned>(bound)); }
    double between(double low, double high) { return low + ((high - low) * below(1000) / 999); }
    int rate() { return pick({48000, 48000, 44100, 8000, 48001}); }

    template <typename Item>
    Item pick(const std::vector<Item>& items) {
        return items[bits_() % items.size()];
    }

    int pick(std::initializer_list<int> items) { return pick(std::vector(items)); }
    std::string word(const std::vector<std::string>& words) { return pick(words); }

    Node& make(std::string_view type, const Settings& settings) {
        return add(engine_, std::to_string(engine_.nodes().size()), type, settings);
    }

    Node& make_converter(std::int64_t to) {
        return make("converter", {{"sample_rate", to},
                                  {"quality", word({"low", "low", "low", "medium"})},
                                  {"prime", word({"pre", "normal", "none"})}});
    }

    void join(Node& from, const Bus& to, SampleRate wanted) {
        Node* last = &from;
        if (from.output_format().rate != wanted) {
            last = &make_converter(wanted.hz());
            engine_.connect(from, *last);
        }
        if (std::ranges::count(engine_.sources(to), Bus{*last}) == 0) {
            engine_.connect(*last, to);
        }
    }

    void add_source() {
        const int kind = below(5);
        if (kind == 0) {
            keep(make("file", {{"path", file_},
                               {"offset", below(1000)},
                               {"frames", 1 + below(2000)},
                               {"start", pick({0, 77})},
                               {"loop", below(2) == 0}}));
            return;
        }
        Settings settings{
            {"sample_rate", rate()}, {"channels", pick({1, 1, 2, 4})}, {"start", pick({0, 0, 130})}};
        if (below(2) == 0) {
            settings.set("stop", 200 + below(900));
        }
        const std::vector<std::tuple<const char*, const char*, Value>> kinds{
            {"sine", "frequency", between(20, 3900)},
            {"noise", "seed", below(100)},
            {"impulse", "at", below(60)},
            {"constant", "value", between(-1, 1)}};
        const auto& [type, field, value] = kinds[static_cast<std::size_t>(kind - 1)];
        settings.set(field, value);
        keep(make(type, settings));
    }

    Node& make_effect() {
        switch (below(5)) {
        case 0: return make("gain", {{"gain", between(-1, 1)}});
        case 1:
            return make("biquad", {{"mode", word({"lowpass", "highpass", "notch", "peaking", "lowshelf"})},
                                   {"frequency", between(20, 3900)}});
        case 2: return make("delay", {{"time", below(700)}});
        case 3: return make("mixer", {{"inputs", std::vector<Settings>{{{"pan", between(-1, 1)}}, {}}}});
        default: return make_converter(rate());
        }
    }

    void add_effect() {
        Node& effect = make_effect();
        Node& first = *pick(nodes_);
        engine_.connect(first, effect);
        for (int more = below(3); more > 0; --more) {
            const std::size_t bus = bits_() % effect.input_buses().size();
            join(*pick(nodes_), {effect, bus}, first.output_format().rate);
        }
        keep(effect);
    }

    void keep(Node& node) {
        for (const Field& field : node.unit().parameters()) {
            for (int count = below(3); count > 0; --count) {
                const double value = field.kind == FieldKind::frequency ? between(20, 3900) : between(0.1, 1);
                node.schedule(field.name,
                              {.at = SampleTime{below(1200)}, .value = value, .ramp = pick({0, 1, 333})});
            }
        }
        nodes_.push_back(&node);
    }

    Engine& engine_;
    std::mt19937 bits_;
    std::string file_;
    std::vector<Node*> nodes_;
};

} // namespace

void build_random_graph(Engine& engine, unsigned seed, std::size_t size, const std::filesystem::path& file) {
    RandomGraph(engine, seed, file.string()).build(size);
}

} // namespace tapline::test
