// Installed plugins in a graph that changes while it runs.

#include "foreign/fixtures.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/isolation.hpp>

namespace tapline::test {
namespace {

class LivePlugins : public testing::TestWithParam<std::tuple<std::string, bool>> {
protected:
    void SetUp() override {
        if (!std::filesystem::exists("/usr/lib/clap/ZamComp.clap")) {
            GTEST_SKIP() << "zam-plugins is not installed";
        }
        add_hosts(registry);
    }

    /// A compressor whose threshold is low enough for its envelope to matter.
    std::unique_ptr<Unit> compressor() const {
        const auto& [format, is_isolated] = GetParam();
        const Settings settings = format == "lv2"
                                      ? Settings{{"uri", "urn:zamaudio:ZamComp"}}
                                      : Settings{{"path", "/usr/lib/" + format + "/ZamComp." + format}};
        std::unique_ptr<Unit> unit =
            registry.make(format, settings, is_isolated ? out_of_process() : in_process());
        const ParameterId threshold = unit->parameter_id("threshold");
        const Range& range = unit->parameters()[static_cast<std::size_t>(threshold)].range;
        unit->set_value(threshold, (range.minimum + range.maximum) / 2);
        return unit;
    }

    Signal compressed(const Signal& input) const {
        Engine engine;
        feed(engine, {input});
        chain(engine, {engine.input(), engine.attach("compressor", compressor())});
        return render(engine, input.size(), 100)[0];
    }

    Registry registry;
};

TEST_P(LivePlugins, OneJoinsAndLeavesWhileAnotherPlaysOn) {
    const Signal input = random_signal(3000);
    Engine engine;
    feed(engine, {input});
    Node& first = engine.attach("first", compressor());
    chain(engine, {engine.input(), first});
    engine.enable_manual_rendering(mono, 100);
    engine.start();
    Signal played = pull(engine, 1000, 100)[0];

    Node& second = engine.attach("second", compressor());
    engine.connect(engine.input(), second);
    Captured joined;
    second.install_tap(0, {}, joined.callback());
    // This makes the first run ahead, in calls that are no longer than it was activated for.
    engine.connect(first, add(engine, "down", "converter", {{"sample_rate", 8000}}));
    std::ranges::copy(pull(engine, 1000, 100)[0], std::back_inserter(played));
    engine.detach(second);
    std::ranges::copy(pull(engine, 1000, 100)[0], std::back_inserter(played));

    EXPECT_EQ(played, compressed(input));
    EXPECT_NE(played, input);
    EXPECT_EQ(joined.audio.at(0), compressed({input.begin() + 1000, input.begin() + 2000}));
}

INSTANTIATE_TEST_SUITE_P(Formats, LivePlugins,
                         testing::Combine(testing::Values("lv2", "clap", "vst3"), testing::Bool()));

} // namespace
} // namespace tapline::test
